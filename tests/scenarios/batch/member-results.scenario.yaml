name: a shared job gives each member its own result or error
why: A member's variables are laid over those for all.
resources: [member-results.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { start: letter, as: c }
  - complete: post
    variables: { truck: 4, seat: 0 }
    members: { a: { variables: { seat: 1 } }, b: { error: { code: LOST, message: gone } } }
  - { expect: { state: completed, variables: { truck: 4, seat: 1 } }, in: a }
  - { expect: { waitingAt: [search], variables: { caughtErrorMessage: gone } }, in: b }
  - { expect: { state: completed, variables: { seat: 0 }, batches: { post: [] } }, in: c }
