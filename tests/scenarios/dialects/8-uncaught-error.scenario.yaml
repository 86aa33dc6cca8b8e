name: 'an error that nothing catches is an incident'
why: Camunda 8 keeps the instance.
dialect: auto
resources: [8-uncaught-error.bpmn]
steps:
  - { start: p }
  - { throwError: work, code: TYPO }
  - { expect: { incidents: [work], state: active } }
