name: 'uuid() exists'
why: "Camunda's FEEL has it."
dialect: auto
resources: ['feel-uuid.bpmn']
steps:
  - { 'start': 'p' }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'result': 36 } } }
