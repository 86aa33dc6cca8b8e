name: a parallel multiple start waits for all its messages, in any order
why: The first makes the instance, and its key picks the others.
resources: [parallel-multiple-start.bpmn]
steps:
  - { message: payment, correlationKey: a, variables: { paid: 5 } }
  - { message: order, correlationKey: b }
  - { expect: { instances: { ship: 2 }, passed: { both: 0 } }, in: 'ship#1' }
  - { message: order, correlationKey: a, variables: { item: pen } }
  - { expect: { waitingAt: [pack], variables: { paid: 5, item: pen } }, in: 'ship#1' }
  - { expect: { passed: { both: 0 } }, in: 'ship#2' }
  - { message: payment, correlationKey: b }
  - { expect: { instances: { ship: 2 }, waitingAt: [pack] }, in: 'ship#2' }
