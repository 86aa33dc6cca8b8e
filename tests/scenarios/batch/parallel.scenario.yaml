name: a parallel sub-process does each task once for all its members
why: A latecomer joins until work begins; after that it founds a new cluster.
resources: [parallel.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { expect: { waitingAt: [print], batches: { office: [{ state: ready, size: 2 }] } }, in: a }
  - { complete: print, in: b, variables: { pages: 2 } }
  - { start: letter, as: c }
  - { expect: { batches: { office: [{ state: running, size: 2 }, { state: init, size: 1 }] } } }
  - { expect: { waitingAt: [post], passed: { print: 1 }, variables: { pages: 2 } }, in: a }
  - { complete: post, in: a }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
  - { expect: { waitingAt: [office], passed: { print: 0 } }, in: c }
