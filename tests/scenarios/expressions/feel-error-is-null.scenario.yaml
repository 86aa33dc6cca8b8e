name: 'a failing expression gives null, and the process goes on'
why: 'Camunda 8 fails only at assert(), or where null will not do.'
dialect: auto
resources: ['feel-error-is-null.bpmn']
steps:
  - { 'start': 'p', 'variables': { 'total': 10, 'pieces': 0 } }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'result': null } } }
