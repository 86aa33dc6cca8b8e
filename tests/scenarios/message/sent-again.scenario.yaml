name: a message that reached nobody can be sent again with its id
why: It was dropped, and then expired in the buffer. Once it has been received, its id makes a duplicate.
resources: [held.bpmn]
steps:
  - { message: paid, correlationKey: o1, id: first }
  - { message: paid, correlationKey: o1, id: first, ttl: PT1S }
  - { advance: PT1H }
  - { start: order, as: a, variables: { order: o1 } }
  - { start: order, as: b, variables: { order: o1 } }
  - { expect: { waitingAt: [payment] }, in: a }
  - { message: paid, correlationKey: o1, id: first }
  - { expect: { waitingAt: [ship] }, in: a }
  - { message: paid, correlationKey: o1, id: first }
  - { expect: { waitingAt: [payment] }, in: b }
