name: a held message is received on resuming, even after its time to live
why: The instance accepted it in time. No other instance gets it.
resources: [held.bpmn]
steps:
  - { start: order, as: a, variables: { order: o1 } }
  - { suspend: a }
  - { message: paid, correlationKey: o1, ttl: PT10M }
  - { advance: PT20M }
  - { start: order, as: b, variables: { order: o1 } }
  - { resume: a }
  - { expect: { waitingAt: [ship] }, in: a }
  - { cancel: a }
  - { expect: { waitingAt: [payment] }, in: b }
