name: each overdue invoice gets an instance on Monday
resources: [reminder.bpmn]
now: '2030-01-07T07:00:00Z'
steps:
  - advance: PT1H
  - { complete: monday, records: [{ id: invoice-17 }, { id: invoice-23 }] }
  - expect: { instances: { reminder: 2 } }
  - { in: 'reminder#1', expect: { waitingAt: [remind] } }
