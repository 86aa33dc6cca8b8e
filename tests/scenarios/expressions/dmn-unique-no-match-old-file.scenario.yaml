name: 'UNIQUE without a match gives null in a file of an older modeler'
why: 'The rule holds for any Camunda file, and such a file names no platform.'
dialect: auto
resources: ['dmn-unique-no-match-old-file.bpmn', 'dmn-unique-no-match-old-file.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 1 } }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'result': null } } }
