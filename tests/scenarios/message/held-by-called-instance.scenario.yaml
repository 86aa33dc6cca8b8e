name: a held message goes to the next instance when a caller ends the one that held it
why: Cancelling the caller terminates the suspended instance.
resources: [held.bpmn]
steps:
  - { start: caller, as: a, variables: { order: o1 } }
  - { suspend: 'order#1' }
  - { message: paid, correlationKey: o1, ttl: P1D }
  - { start: order, as: b, variables: { order: o1 } }
  - { expect: { waitingAt: [payment] }, in: b }
  - { cancel: a }
  - { expect: { waitingAt: [ship] }, in: b }
