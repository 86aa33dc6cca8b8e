name: a condition with a variable name looks again only when that variable is set
why: Camunda 7 lets a model say which change counts.
resources: [7-condition-on-one-variable.bpmn]
steps:
  - { start: trade, variables: { price: 10, limit: 5 } }
  - set: { limit: 20 }
  - expect: { waitingAt: [cheap] }
  - set: { price: 11 }
  - expect: { state: completed }
