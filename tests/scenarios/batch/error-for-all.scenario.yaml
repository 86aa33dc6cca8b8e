name: an error thrown by a shared job reaches every member
why: Each catches it with its own boundary event.
resources: [member-results.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { throwError: post, code: LOST, in: a }
  - { expect: { waitingAt: [search] }, in: a }
  - { expect: { waitingAt: [search], batches: { post: [] } }, in: b }
