name: Camunda 8 allows one active instance for a key
why: Later messages wait while their time to live lasts, and start the next instance in order, unless the active one receives them. A message without a key always starts one.
dialect: camunda8
resources: [one-per-key-8.bpmn]
steps:
  - { message: order, correlationKey: k, variables: { n: 1 } }
  - { message: order, correlationKey: k, variables: { n: 0 } }
  - { message: order, correlationKey: k, ttl: PT1M, variables: { n: 0 } }
  - { message: part, correlationKey: k, ttl: P1D, variables: { n: 2 } }
  - { message: order, correlationKey: k, ttl: P1D, variables: { n: 3 } }
  - { advance: PT1M }
  - { expect: { instances: { case: 1 } } }
  - { complete: work, in: 'case#1' }
  - { expect: { instances: { case: 2 }, variables: { n: 2 } }, in: 'case#2' }
  - { cancel: 'case#2' }
  - { expect: { instances: { case: 3 }, variables: { n: 3 } }, in: 'case#3' }
  - { message: order, correlationKey: other }
  - { message: order }
  - { message: order }
  - { complete: work, in: 'case#3' }
  - { expect: { instances: { case: 6 } } }
  - { message: item, correlationKey: k, ttl: PT1H }
  - { message: item, correlationKey: k, ttl: PT1H }
  - { complete: store, in: 'collect#1' }
  - { expect: { state: completed, instances: { collect: 1 } }, in: 'collect#1' }
