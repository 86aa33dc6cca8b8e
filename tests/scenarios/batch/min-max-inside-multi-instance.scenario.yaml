name: under the min-max rule, an inner instance of another order counts as on its way
why: The search goes into multi-instance sub-processes, and finds nothing once all have arrived.
resources: [min-max-inside-multi-instance.bpmn]
steps:
  - { start: order, as: a, variables: { count: 1 } }
  - { start: order, as: b, variables: { count: 2 } }
  - { complete: pick, in: a }
  - { complete: pick, in: b }
  - expect: { batches: { ship: [{ state: ready, size: 2 }] } }
  - { complete: ship, in: a }
  - { start: order, as: c, variables: { count: 1 } }
  - { complete: pick, in: c }
  - expect: { batches: { ship: [{ state: init, size: 1 }] } }
