name: of several buffered messages, a token takes the one that was published first
why: The order of the events in the file does not matter, and the other message stays in the buffer.
resources: [first-published.bpmn]
steps:
  - { message: reject, correlationKey: o1, ttl: P1D }
  - { message: accept, correlationKey: o1, ttl: P1D }
  - { start: offer, as: a, variables: { order: o1 } }
  - { expect: { waitingAt: [archive] }, in: a }
  - { message: reject, correlationKey: o1, ttl: P1D }
  - { start: task, as: b, variables: { order: o1 } }
  - { expect: { waitingAt: [sign] }, in: b }
  - { message: accept, ttl: P1D }
  - { start: task, as: c, variables: { order: o1 } }
  - { expect: { waitingAt: [file] }, in: c }
