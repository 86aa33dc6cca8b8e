name: 'a date and time may leave out its seconds'
why: "Camunda 8 reads this form, and writes it too. So does a browser's datetime-local field."
dialect: auto
resources: ['feel-time-without-seconds.bpmn']
steps:
  - { 'start': 'p', 'variables': { 'at': '2031-05-06T07:45+02:00' } }
  - { 'expect': { 'state': 'completed' } }
  - { 'expect': { 'variables': { 'result': 45 } } }
