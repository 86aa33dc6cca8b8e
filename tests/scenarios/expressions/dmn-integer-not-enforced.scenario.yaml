name: 'a fraction is refused as an integer'
why: 'Camunda 7 enforces the type of a column.'
dialect: auto
resources: ['dmn-integer-not-enforced.bpmn', 'dmn-integer-not-enforced.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 2.5 } }
  - { 'expect': { 'incidents': ['decide'], 'state': 'active' } }
