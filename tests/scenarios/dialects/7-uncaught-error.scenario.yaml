name: an error that nothing catches ends its branch
why: Camunda 7 ends only the branch whose error nothing catches.
dialect: auto
resources: [7-uncaught-error.bpmn]
steps:
  - { start: p }
  - { complete: w }
  - expect: { state: active, waitingAt: [keep] }
