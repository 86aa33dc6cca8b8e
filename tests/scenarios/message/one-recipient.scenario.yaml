name: by default a message reaches one instance in all
why: The same file as in each-process, without a dialect.
resources: [each-process.bpmn]
steps:
  - { start: billing, as: a, variables: { order: o1 } }
  - { start: billing, as: b, variables: { order: o1 } }
  - { start: shipping, as: c, variables: { order: o1 } }
  - { message: paid, correlationKey: o1, ttl: PT1H, variables: { n: 1 } }
  - { expect: { waitingAt: [billing_done] }, in: a }
  - { expect: { waitingAt: [shipping_wait], instances: { ledger: 0 } }, in: c }
