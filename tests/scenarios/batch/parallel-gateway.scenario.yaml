name: the branches of a task-based batch have their rounds side by side
why: What follows the join waits for both rounds.
resources: [parallel-gateway.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { complete: address, in: a }
  - { complete: print, in: a }
  - { expect: { waitingAt: [post] }, in: a }
  - { complete: print, in: b }
  - { complete: address, in: b }
  - { complete: post, in: a }
  - { complete: post, in: b }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
