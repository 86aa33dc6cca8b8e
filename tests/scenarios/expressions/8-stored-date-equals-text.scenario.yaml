name: 'a stored date equals its text'
why: 'Camunda 8 stores dates and durations as text.'
dialect: auto
resources: ['8-stored-date-equals-text.bpmn']
steps:
  - { 'start': 'p' }
  - { 'complete': 'first' }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'result': 'same' } } }
