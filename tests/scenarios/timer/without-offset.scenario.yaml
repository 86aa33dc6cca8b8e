name: Camunda 7 takes a timer date without an offset, and a crontab with a year
why: The date is in the server's zone, which is within a day of UTC.
dialect: camunda7
resources: [without-offset.bpmn]
steps:
  - { start: reminder, variables: { due: '2030-01-14T12:00' } }
  - { advance: P1D }
  - { expect: { waitingAt: [fixed] } }
  - { advance: P3D }
  - { expect: { waitingAt: [given] } }
  - { advance: P40D }
  - { expect: { state: completed, instances: { parked: 0 } } }
