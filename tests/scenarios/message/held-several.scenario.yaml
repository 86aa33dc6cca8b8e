name: every message that a non-interrupting event holds is given back, in order
why: Those that were received on an earlier resume are not.
resources: [held.bpmn]
steps:
  - { start: notes, as: a, variables: { order: o1 } }
  - { suspend: a }
  - { message: note, correlationKey: o1, ttl: P1D, variables: { n: 1 } }
  - { resume: a }
  - { suspend: a }
  - { message: note, correlationKey: o1, ttl: P1D, variables: { n: 2 } }
  - { message: note, correlationKey: o1, ttl: P1D, variables: { n: 3 } }
  - { cancel: a }
  - { start: notes, as: b, variables: { order: o1 } }
  - { expect: { passed: { noted: 2 }, variables: { n: 3 } }, in: b }
