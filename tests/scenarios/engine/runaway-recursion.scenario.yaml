name: a process that calls itself for ever ends in an incident
why: Recursion that ends by itself is left alone.
resources: [runaway-recursion.bpmn]
steps:
  - { start: descend, variables: { depth: 0 } }
  - expect: { instances: { descend: 1001 } }
  - { expect: { incidents: [again] }, in: 'descend#1001' }
  - { start: descend, variables: { depth: 50 } }
  - expect: { state: completed, variables: { depth: 0 } }
