name: a held message does not outlive its time to live
why: Giving it back does not renew it. It has then reached nobody, so its id is free again.
resources: [held.bpmn]
steps:
  - { start: order, as: a, variables: { order: o1 } }
  - { suspend: a }
  - { message: paid, correlationKey: o1, ttl: PT10M, id: first }
  - { advance: PT10M }
  - { start: order, as: b, variables: { order: o1 } }
  - { cancel: a }
  - { expect: { waitingAt: [payment] }, in: b }
  - { message: paid, correlationKey: o1, id: first }
  - { expect: { waitingAt: [ship] }, in: b }
