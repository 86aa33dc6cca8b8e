name: a loop that tests first may not run at all
why: Its boundary event spans all its rounds.
resources: [loop-tests-before.bpmn]
steps:
  - { start: chase, variables: { paid: true } }
  - expect: { state: completed, passed: { remind: 0, end: 1 } }
  - { start: chase, variables: { paid: false } }
  - advance: P2D
  - complete: remind
  - advance: P1D
  - expect: { state: completed, passed: { remind: 1, too_long: 1, end: 0 } }
