name: a due-date rule waits for the fewest days of any member
why: They count from the first arrival. A member without a number of days has an incident.
resources: [due-date.bpmn]
steps:
  - { start: letter, variables: { days: 5 } }
  - { advance: P1D }
  - { start: letter }
  - { expect: { incidents: [post], batches: { post: [{ state: init, size: 1 }] } } }
  - { set: { days: 2 } }
  - { resolve: post }
  - { advance: PT23H }
  - { expect: { batches: { post: [{ state: init, size: 2 }] } } }
  - { advance: PT1H }
  - { expect: { batches: { post: [{ state: ready, size: 2 }] } } }
