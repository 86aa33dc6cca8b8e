name: a held message is given back if resuming ends the instance
why: The timer that was due first leads to the end.
resources: [held.bpmn]
steps:
  - { start: impatient, as: a, variables: { order: o1 } }
  - { suspend: a }
  - { advance: PT2H }
  - { message: paid, correlationKey: o1, ttl: P1D }
  - { resume: a }
  - { expect: { state: completed }, in: a }
  - { start: order, as: b, variables: { order: o1 } }
  - { expect: { waitingAt: [ship] }, in: b }
