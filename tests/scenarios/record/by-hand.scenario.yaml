name: a process can be started by hand for a record
why: The instance gets the last reported data, and follows the record from then on.
resources: [by-hand.bpmn]
steps:
  - { record: lead, id: l1, change: updated, data: { value: 500 } }
  - { start: lead, target: { type: lead, id: l1 } }
  - { expect: { waitingAt: [won], variables: { record: { value: 500 } } } }
  - { record: lead, id: l1, change: updated, data: { won: true } }
  - { expect: { state: completed } }
