name: a signal's {$id} is the target's id
why: A report gives the id beside the data, which need not repeat it.
resources: [target-id.bpmn]
steps:
  - { record: ticket, id: '7', change: created, data: { title: Leak } }
  - { record: ticket, id: '8', change: created, data: { title: Draught } }
  - { signal: closed.8 }
  - { expect: { waitingAt: [wait], incidents: [] }, in: 'ticket#1' }
  - { expect: { state: completed }, in: 'ticket#2' }
