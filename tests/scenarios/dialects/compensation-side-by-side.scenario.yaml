name: 'all handlers of a compensation are open at once'
why: Camunda 7 and 8 start them together.
dialect: auto
resources: [compensation-side-by-side.bpmn]
steps:
  - { start: p }
  - { complete: a }
  - { complete: b }
  - { expect: { waitingAt: [undo_a, undo_b] } }
