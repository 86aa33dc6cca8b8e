name: shared work goes on when its first member is cancelled
why: Jobs and tasks belong to the cluster.
resources: [parallel.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { complete: print, in: a }
  - { cancel: a }
  - { expect: { batches: { office: [{ state: running, size: 1 }] } } }
  - { complete: post, in: b }
  - { expect: { state: completed, batches: { office: [] } }, in: b }
