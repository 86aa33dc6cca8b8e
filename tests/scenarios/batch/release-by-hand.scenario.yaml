name: a cluster that is released by hand starts before its rule is met
why: Its timeout is dropped.
resources: [parallel.bpmn]
steps:
  - { start: letter }
  - { release: office }
  - { expect: { waitingAt: [print], batches: { office: [{ state: ready, size: 1 }] } } }
  - { advance: PT2H }
  - { expect: { waitingAt: [print], passed: { in: 1 } } }
