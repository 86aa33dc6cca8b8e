name: a Camunda 8 model with forms, expressions for retries and topics, and a narrowed call
why: Only what is mapped crosses the call, and only mapped results of a job are kept.
resources: [8-as-saved.bpmn]
steps:
  - { start: order, variables: { order: { id: 7 }, owner: kim, region: eu, tries: 2 } }
  - complete: review
  - { complete: charge, variables: { receipt: { number: 3 } } }
  - { expect: { variables: { parcel: 7, owner: null } }, in: 'shipping#1' }
  - { complete: label, in: 'shipping#1', variables: { code: X1, weight: 2 } }
  - { message: reply-eu, correlationKey: 7 }
  - advance: PT2H
  - expect:
      {
        state: completed,
        variables:
          { order: { id: 7, receipt: 3 }, tracking: X1, done: true, receipt: null, weight: null },
      }
