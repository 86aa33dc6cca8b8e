name: a timer start event starts an instance for each record that a worker lists
why: A record that has an active instance gets no second one.
resources: [timer-list.bpmn]
steps:
  - { advance: P1D }
  - { complete: daily, records: [{ id: 1, amount: 500 }, { id: 2, amount: 5 }] }
  - { expect: { instances: { remind: 2 }, waitingAt: [call] }, in: remind#1 }
  - { expect: { waitingAt: [write] }, in: remind#2 }
  - { advance: P1D }
  - { complete: daily, records: [{ id: 2, amount: 5 }, { id: 3, amount: 5 }] }
  - { expect: { instances: { remind: 3 } } }
