name: a data object has its initial value
why: 'Flowable and Activiti give a data object its first value.'
dialect: auto
resources: [data-object-value.bpmn]
steps:
  - { start: p }
  - expect: { variables: { limit: 7 } }
