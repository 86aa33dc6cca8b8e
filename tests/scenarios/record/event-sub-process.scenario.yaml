name: a report starts an event sub-process
why: For the type of the instance's target only that record counts. For another type every record does, and it is local to the sub-process.
resources: [event-sub-process.bpmn]
steps:
  - { record: order, id: o1, change: created, data: { n: 5 } }
  - {
      start: order,
      target: { type: order, id: o1 },
      variables: { number: 1, edits: [], payments: [] },
    }
  - { expect: { variables: { record: { n: 5 }, edits: [] } } }
  - { record: order, id: o1, change: updated, data: { n: 2 } }
  - { record: order, id: o1, change: updated, data: { n: 3 } }
  - { record: order, id: o1, change: updated, data: { n: 0 } }
  - { record: order, id: o2, change: updated, data: { n: 9 } }
  - { record: payment, id: p1, change: created, data: { order: 1, n: 40 } }
  - { record: payment, id: p1, change: updated, data: { order: 1, n: 41 } }
  - { record: payment, id: p2, change: created, data: { order: 2, n: 42 } }
  - { expect: { variables: { edits: [2, 3], payments: [40], record: { n: 0 } } } }
  - { record: order, id: o1, change: updated, data: { closed: true } }
  - { record: payment, id: p3, change: created, data: { order: 1, n: 43 } }
  - { expect: { waitingAt: [archive], variables: { payments: [40] } } }
