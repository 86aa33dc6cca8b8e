name: JUEL compares a boolean with text
why: 'JUEL coerces text to a boolean.'
dialect: auto
resources: [juel-boolean-against-text.bpmn]
steps:
  - { start: p, variables: { signed: true } }
  - expect: { waitingAt: [p_yes], incidents: [] }
