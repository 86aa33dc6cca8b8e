name: each handler of a multi-instance activity sees the item that it undoes
why: They run one at a time, the last item first.
resources: [compensation-sees-its-item.bpmn]
steps:
  - { start: seats, variables: { seats: [a, b, c], undone: [] } }
  - expect: { state: completed, variables: { undone: [c, b, a] } }
