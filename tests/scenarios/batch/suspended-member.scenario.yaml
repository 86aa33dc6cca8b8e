name: a suspended member keeps its result until it is resumed
why: The others work on, and wait for it at the end.
resources: [parallel.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { suspend: a }
  - { complete: print, in: b, variables: { pages: 2 } }
  - { complete: post, in: b }
  - { expect: { state: active, waitingAt: [office] }, in: b }
  - { expect: { state: suspended, passed: { print: 0 } }, in: a }
  - { resume: a }
  - { expect: { waitingAt: [post], variables: { pages: 2 } }, in: a }
  - { complete: post, in: a }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
