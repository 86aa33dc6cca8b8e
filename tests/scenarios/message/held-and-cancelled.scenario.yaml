name: a held message outlives the instance that held it
why: It keeps its place before a later message, and its id.
resources: [held.bpmn]
steps:
  - { start: order, as: a, variables: { order: o1 } }
  - { suspend: a }
  - { message: paid, correlationKey: o1, ttl: P7D, id: first, variables: { amount: 1 } }
  - { message: paid, correlationKey: o1, ttl: P7D, variables: { amount: 2 } }
  - { cancel: a }
  - { message: paid, correlationKey: o1, ttl: P7D, id: first, variables: { amount: 3 } }
  - { start: order, as: b, variables: { order: o1 } }
  - { expect: { waitingAt: [ship], variables: { amount: 1 } }, in: b }
  - { start: order, as: c, variables: { order: o1 } }
  - { expect: { waitingAt: [ship], variables: { amount: 2 } }, in: c }
  - { start: order, as: d, variables: { order: o1 } }
  - { expect: { waitingAt: [payment] }, in: d }
