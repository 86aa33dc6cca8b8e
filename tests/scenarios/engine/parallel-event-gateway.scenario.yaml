name: a parallel event-based gateway starts on the first message and keeps waiting for the others
why: Each branch goes on as its message comes, and the instance ends only when all have.
resources: [parallel-event-gateway.bpmn]
steps:
  - { message: payment, correlationKey: a }
  - expect: { state: active, waitingAt: [ordered], passed: { book: 1, pack: 0 } }
  - { message: order, correlationKey: a }
  - expect: { state: completed, instances: { ship: 1 }, passed: { book: 1, pack: 1 } }
  - { message: order, correlationKey: b }
  - expect: { waitingAt: [paid], instances: { ship: 2 } }
