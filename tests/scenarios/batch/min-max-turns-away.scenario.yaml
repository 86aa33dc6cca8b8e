name: a min-max cluster waits on when the awaited instance turns away
why: The rule is worked out at arrivals alone, and follows the variables as they are then.
resources: [min-max.bpmn]
steps:
  - { start: order, as: a, variables: { city: Oslo } }
  - { start: order, as: b, variables: { city: Lima } }
  - { set: { city: Oslo }, in: b }
  - { complete: pack, in: a }
  - { cancel: b }
  - { advance: PT29M }
  - { expect: { batches: { ship: [{ state: init, size: 1 }] } } }
  - { advance: PT1M }
  - { expect: { batches: { ship: [{ state: ready, size: 1 }] } } }
