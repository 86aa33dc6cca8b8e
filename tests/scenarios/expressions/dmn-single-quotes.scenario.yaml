name: 'a string in single quotes is read'
why: 'Camunda 7 did so up to 7.12, and does with its legacy FEEL.'
dialect: auto
resources: ['dmn-single-quotes.bpmn', 'dmn-single-quotes.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 'a' } }
  - { 'expect': { 'variables': { 'result': 'hit' } } }
