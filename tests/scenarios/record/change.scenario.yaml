name: a condition that reads previous waits for a change
why: It is checked at each report of the target, and not when its token arrives, so a loop waits again.
resources: [change.bpmn]
steps:
  - { record: article, id: a, change: created, data: { price: 10 } }
  - { record: article, id: a, change: updated, data: { price: 8 } }
  - { expect: { waitingAt: [raised] }, in: 'price#1' }
  - { record: article, id: a, change: updated, data: { price: 9 } }
  - { expect: { waitingAt: [announce], variables: { previous: { price: 8 } } }, in: 'price#1' }
  - { complete: announce, in: 'price#1' }
  - { expect: { waitingAt: [raised] }, in: 'price#1' }
  - { suspend: 'price#1' }
  - { record: article, id: a, change: updated, data: { price: 12 } }
  - { record: article, id: a, change: updated, data: { price: 11 } }
  - { resume: 'price#1' }
  - { expect: { waitingAt: [announce], variables: { record: { price: 11 } } }, in: 'price#1' }
