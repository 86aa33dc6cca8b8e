name: a signal whose name begins with @ starts processes for its thrower's record
why: The new instance has that target, so it is the only one for it, and sees its changes.
resources: [at-signal.bpmn]
steps:
  - { record: Deal, id: 1, change: created, data: { stage: open } }
  - { record: Deal, id: 1, change: updated, data: { stage: open } }
  - { expect: { instances: { deal: 2, review: 1 }, waitingAt: [won] }, in: review#1 }
  - { record: Deal, id: 1, change: updated, data: { stage: won } }
  - { expect: { state: completed }, in: review#1 }
