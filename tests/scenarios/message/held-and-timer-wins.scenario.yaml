name: a held message returns to the buffer if a timer has gone first
why: The message came during a suspension, after the boundary timer. Its time to live still lasts when the task waits again.
resources: [held.bpmn]
steps:
  - { start: order, as: a, variables: { order: o1 } }
  - { suspend: a }
  - { advance: PT2H }
  - { message: paid, correlationKey: o1, ttl: P7D, variables: { amount: 5 } }
  - { resume: a }
  - { expect: { waitingAt: [remind] } }
  - { complete: remind }
  - { expect: { waitingAt: [ship], variables: { amount: 5 } } }
