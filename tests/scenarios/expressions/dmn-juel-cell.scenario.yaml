name: 'a cell in JUEL runs'
why: 'Camunda 7 runs JUEL in decisions.'
dialect: auto
resources: ['dmn-juel-cell.bpmn', 'dmn-juel-cell.dmn']
steps:
  - { 'start': 'p', 'variables': { 'x': 3 } }
  - { 'expect': { 'variables': { 'result': 'hit' } } }
