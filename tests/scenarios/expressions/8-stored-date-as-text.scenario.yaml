name: 'a stored date can be joined to text'
why: 'Camunda 8 stores dates and durations as text.'
dialect: auto
resources: ['8-stored-date-as-text.bpmn']
steps:
  - { 'start': 'p' }
  - { 'complete': 'first' }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'result': 'due 2031-05-06' } } }
