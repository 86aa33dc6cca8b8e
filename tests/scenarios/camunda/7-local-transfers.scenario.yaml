name: local in and out mappings use the call activity's own variables
why: The child gets only the input parameters, and only the output parameters see what it returns.
resources: [7-local-transfers.bpmn]
steps:
  - { start: order, variables: { amount: 5 } }
  - expect: { state: completed, variables: { total: 12, gross: null, tip: null, net: null } }
  - { expect: { variables: { net: 10, gross: 11, amount: null } }, in: 'tax#1' }
