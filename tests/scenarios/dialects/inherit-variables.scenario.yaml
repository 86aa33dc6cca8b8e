name: inheritVariables passes all variables
why: Flowable passes all variables and the mapped ones.
dialect: auto
resources: [inherit-variables.bpmn]
steps:
  - { start: top, variables: { colour: red, size: 2 } }
  - { in: 'kid#1', expect: { variables: { colour: red, kidSize: 2 } } }
