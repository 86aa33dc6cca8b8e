name: a record starts a process when it is created, updated or either
why: The condition must hold, and the type must be the same.
resources: [starts.bpmn]
steps:
  - { record: Deal, id: 1, change: created, data: { amount: 50 } }
  - { record: Lead, id: 1, change: created, data: { amount: 500 } }
  - { expect: { instances: { on_created: 0, on_updated: 0, on_saved: 0 } } }
  - { record: Deal, id: 2, change: created, data: { amount: 500 } }
  - { expect: { instances: { on_created: 1, on_updated: 0, on_saved: 1 } } }
  - { record: Deal, id: 1, change: updated, data: { amount: 200 } }
  - { expect: { instances: { on_created: 1, on_updated: 1, on_saved: 2 } } }
