name: a called process returns what it wrote, and ends with its caller
why: What the caller changed meanwhile is not overwritten by a stale copy.
resources: [calls-in-parallel.bpmn]
steps:
  - { start: caller, as: a, variables: { price: 1 } }
  - set: { price: 2 }
  - { complete: work, in: 'called#1', variables: { done: true } }
  - expect: { waitingAt: [after], variables: { price: 2, done: true } }
  - { start: caller, as: b }
  - cancel: 'called#2'
  - expect: { incidents: [call] }
  - resolve: call
  - cancel: b
  - { expect: { state: terminated }, in: 'called#3' }
