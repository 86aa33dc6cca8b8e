name: 'an empty output cell is left out of the result'
why: 'In Camunda 7, singleEntry then finds one value.'
dialect: auto
resources: ['dmn-empty-output-cell.bpmn', 'dmn-empty-output-cell.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 1 } }
  - { 'expect': { 'variables': { 'result': 'gold' } } }
