name: a map key that is an expression is evaluated
why: 'Camunda 7 evaluates the key of a camunda:entry.'
dialect: auto
resources: ['7-map-key-expression.bpmn']
steps:
  - { 'start': 'p', 'variables': { 'colour': 'red' } }
  - { 'expect': { 'variables': { 'stock': { 'red': 'some' } } } }
