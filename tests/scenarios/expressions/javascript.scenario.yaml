name: JavaScript runs in tasks, decisions and conditions
why: The scripts of one instance run one at a time, and one that fails is an incident that can be resolved.
dialect: camunda7
resources: [javascript.bpmn, javascript.dmn]
steps:
  - { start: p, variables: { prices: [1, 2, 3], total: 0, rate: 2 } }
  - expect: { waitingAt: [check], variables: { total: 12, labels: [large, new] } }
  - { start: p, variables: { prices: [1], total: 0 } }
  - expect: { incidents: [add] }
  - set: { rate: 1 }
  - resolve: add
  - expect: { state: completed, variables: { total: 1, labels: [small, new] } }
