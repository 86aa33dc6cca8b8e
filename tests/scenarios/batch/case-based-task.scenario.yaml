name: each member leaves a case-based batch task when its own turn ends
why: Each has a job of its own, in order of arrival.
resources: [case-based-task.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { complete: post, in: a, variables: { stamp: 1 } }
  - { expect: { state: completed, batches: { post: [{ state: running, size: 1 }] } }, in: a }
  - { complete: post, in: b, variables: { stamp: 2 } }
  - { expect: { state: completed, variables: { stamp: 1 } }, in: a }
  - { expect: { state: completed, variables: { stamp: 2 } }, in: b }
