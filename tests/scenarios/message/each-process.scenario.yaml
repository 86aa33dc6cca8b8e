name: in Camunda 8 a message reaches one instance of each process
why: It also starts a process, and stays for those that begin to wait during its time to live.
dialect: camunda8
resources: [each-process.bpmn]
steps:
  - { start: billing, as: a, variables: { order: o1 } }
  - { start: billing, as: b, variables: { order: o1 } }
  - { start: shipping, as: c, variables: { order: o1 } }
  - { message: paid, correlationKey: o1, ttl: PT1H, variables: { n: 1 } }
  - { expect: { waitingAt: [billing_done] }, in: a }
  - { expect: { waitingAt: [billing_wait] }, in: b }
  - { expect: { waitingAt: [shipping_done], instances: { ledger: 1 } }, in: c }
  - { message: paid, correlationKey: o1, ttl: PT1H, variables: { n: 2 } }
  - { start: shipping, as: d, variables: { order: o1 } }
  - { expect: { variables: { n: 2 } }, in: d }
  - { start: audit, as: e, variables: { order: o1 } }
  - { expect: { variables: { n: 1 } }, in: e }
  - { advance: PT1H }
  - { start: audit, as: f, variables: { order: o1 } }
  - { expect: { waitingAt: [audit_wait] }, in: f }
