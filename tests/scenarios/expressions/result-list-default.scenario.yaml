name: a decision without mapDecisionResult gives a list of rows
why: 'Camunda 7 does so whether or not the file names its platform.'
dialect: auto
resources: [result-list-default.bpmn, result-list-default.dmn]
steps:
  - { start: p, variables: { fruit: apple } }
  - expect: { variables: { rows: [{ box: crate }] } }
