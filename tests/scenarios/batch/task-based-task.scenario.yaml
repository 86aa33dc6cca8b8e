name: members leave a task-based batch task together
why: Each has a job of its own, in order of arrival.
resources: [task-based-task.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { complete: post, in: a, variables: { stamp: 1 } }
  - { expect: { state: active, batches: { post: [{ state: running, size: 2 }] } }, in: a }
  - { complete: post, in: b, variables: { stamp: 2 } }
  - { expect: { state: completed, variables: { stamp: 1 } }, in: a }
  - { expect: { state: completed, variables: { stamp: 2 } }, in: b }
