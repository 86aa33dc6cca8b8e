name: a call's out mappings also hold for an error or an escalation
why: In Camunda 7 the handler in the caller gets what the called instance has found out.
resources: [7-out-mappings-on-a-throw.bpmn]
steps:
  - { start: order, variables: { amount: 9 } }
  - { complete: estimate, in: 'credit#1', variables: { days: 3, note: private } }
  - expect: { waitingAt: [check, warn], variables: { delay: 3, alarm: LATE } }
  - { complete: judge, in: 'credit#1', variables: { reason: debts } }
  - expect:
      {
        waitingAt: [apologise, warn],
        variables: { why: debts, code: REFUSED, text: 'No: debts', note: null },
      }
