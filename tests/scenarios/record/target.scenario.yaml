name: a process has one active instance for a record, which sees its changes
why: Its conditional events are looked at again. Once it has ended, another may start.
resources: [target.bpmn]
steps:
  - { record: Deal, id: 1, change: created, data: { stage: open } }
  - { record: Deal, id: 1, change: updated, data: { stage: open } }
  - { record: Deal, id: 2, change: created, data: { stage: open } }
  - { expect: { instances: { follow: 2 } } }
  - { record: Deal, id: 1, change: updated, data: { stage: won } }
  - { expect: { state: completed }, in: follow#1 }
  - { expect: { waitingAt: [won] }, in: follow#2 }
  - { record: Deal, id: 1, change: updated, data: { stage: open } }
  - { expect: { instances: { follow: 3 } } }
