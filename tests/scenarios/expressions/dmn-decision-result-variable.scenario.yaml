name: 'an output mapping reads decisionResult'
why: 'Camunda 7 offers this variable to the mappings of the task.'
dialect: auto
resources: ['dmn-decision-result-variable.bpmn', 'dmn-decision-result-variable.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 1 } }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'tier': 'gold' } } }
