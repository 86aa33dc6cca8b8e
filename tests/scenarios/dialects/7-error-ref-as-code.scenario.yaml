name: 'an errorRef that names no error is the code'
why: 'Camunda 7 takes such a reference as the error code.'
dialect: auto
resources: [7-error-ref-as-code.bpmn]
steps:
  - { start: p }
  - { expect: { waitingAt: [chase] } }
