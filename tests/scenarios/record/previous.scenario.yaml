name: a start condition can compare a record with how it was
why: The previous record is the last report, unless one is given.
resources: [previous.bpmn]
steps:
  - { record: Deal, id: 1, change: created, data: { stage: open } }
  - { record: Deal, id: 1, change: updated, data: { stage: won } }
  - { record: Deal, id: 1, change: updated, data: { stage: won } }
  - { expect: { instances: { won: 1 } } }
  - { record: Deal, id: 1, change: updated, data: { stage: won }, previous: { stage: lost } }
  - { expect: { instances: { won: 2 } } }
