name: a quote that nobody answers lapses after a week
resources: [quote.bpmn]
steps:
  - { start: quote, variables: { customer: customer@example.org, total: 480 } }
  - { complete: send_quote, variables: { emailMessageId: quote-1@example.com } }
  - expect: { waitingAt: [wait] }
  - advance: P7D
  - expect: { state: completed, passed: { lapsed: 1, answered: 0 } }
