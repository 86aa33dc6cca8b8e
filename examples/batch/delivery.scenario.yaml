name: a van leaves with three parcels of a zone, or after ten minutes
resources: [delivery.bpmn]
steps:
  - { start: delivery, as: lone, variables: { zone: south } }
  - { start: delivery, as: light, variables: { zone: north } }
  - { start: delivery, as: heavy, variables: { zone: north } }
  - { start: delivery, variables: { zone: north } }
  - expect: { batches: { load_van: [{ state: init, size: 1 }, { state: ready, size: 3 }] } }

  - { complete: load_van, members: { heavy: { error: { code: TOO_HEAVY } } } }
  - { in: light, expect: { state: completed } }
  - { in: heavy, expect: { waitingAt: [book_freight] } }

  - advance: PT10M
  - { complete: load_van, in: lone }
  - { in: lone, expect: { state: completed } }
