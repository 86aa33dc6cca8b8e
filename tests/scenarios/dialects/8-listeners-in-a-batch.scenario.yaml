name: each member of a batch runs its own listeners
why: A member joins its cluster after its start listeners, and the members leave together after their end listeners.
dialect: camunda8
resources: [8-listeners-in-a-batch.bpmn]
steps:
  - { start: p, as: a }
  - { start: p, as: b }
  - { complete: load, in: a }
  - expect: { batches: { load: [{ state: init, size: 1 }] } }
  - { complete: load, in: b }
  # The shared task, and then the two listeners of each member.
  - { complete: load, in: a, variables: { van: 7 } }
  - { complete: load, in: a }
  - { complete: load, in: a }
  - { complete: load, in: b }
  - { in: a, expect: { waitingAt: [load] } }
  - { complete: load, in: b }
  - { in: a, expect: { waitingAt: [sign], variables: { van: 7 } } }
  - { in: b, expect: { waitingAt: [sign], variables: { van: 7 } } }
  # Outside the batch a listener can deny the completion.
  - { complete: sign, in: b, variables: { signed: true } }
  - { complete: sign, in: b, deny: The signature is missing. }
  - { in: b, expect: { waitingAt: [sign], variables: { signed: null } } }
  - { complete: sign, in: b, variables: { signed: true } }
  - { complete: sign, in: b, corrections: { assignee: ann } }
  - { in: b, expect: { state: completed, variables: { signed: true } } }
