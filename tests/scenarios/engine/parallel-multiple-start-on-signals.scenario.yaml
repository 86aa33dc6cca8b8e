name: a parallel multiple start without a message begins on its first signal or timer
why: If each signal made an instance, one pair of them would run the process twice.
resources: [parallel-multiple-start-on-signals.bpmn]
steps:
  - signal: go
  - advance: PT1H
  - expect: { instances: { race: 0 } }
  - signal: ready
  - { signal: go, variables: { fuel: 1 } }
  - expect: { passed: { all: 0 } }
  - advance: PT1M
  - expect: { instances: { race: 1 }, waitingAt: [drive] }
