name: 'variableEvents="update" does not fire when the variable is made'
why: 'Camunda 7 looks at the condition only for the listed kinds of change.'
dialect: auto
resources: [7-variable-events.bpmn]
steps:
  - { start: p }
  - { set: { level: 9 } }
  - { expect: { waitingAt: [work] } }
