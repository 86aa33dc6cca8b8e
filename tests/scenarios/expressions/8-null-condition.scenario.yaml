name: 'a condition that gives null is an incident'
why: 'Camunda 8 needs true or false.'
dialect: auto
resources: ['8-null-condition.bpmn']
steps:
  - { 'start': 'p', 'variables': { 'amuont': 5000 } }
  - { 'expect': { 'incidents': ['gw'], 'state': 'active' } }
