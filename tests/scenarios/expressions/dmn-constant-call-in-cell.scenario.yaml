name: 'a true call with constant arguments in an input cell matches'
why: 'A condition without ? decides its cell by itself.'
dialect: auto
resources: ['dmn-constant-call-in-cell.bpmn', 'dmn-constant-call-in-cell.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 3 } }
  - { 'expect': { 'variables': { 'result': 'hit' } } }
