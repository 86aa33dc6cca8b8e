name: 'a call without camunda:in and camunda:out passes no variables'
why: 'Camunda 7 copies only what is mapped.'
dialect: auto
resources: [7-call-without-mappings.bpmn]
steps:
  - { start: p, variables: { status: outer } }
  - { expect: { variables: { status: null } }, in: 'q#1' }
  - { complete: inner, variables: { status: inner }, in: 'q#1' }
  - { expect: { variables: { status: outer } } }
