name: a boundary event inside a batch takes one member from a shared task
why: It follows the flow, and leaves the batch with the others.
resources: [boundary-inside.bpmn]
steps:
  - { start: letter, as: a, businessKey: A }
  - { start: letter, as: b, businessKey: B }
  - { message: Withdrawn, correlationKey: A }
  - { expect: { state: active, waitingAt: [office], passed: { dropped: 1 } }, in: a }
  - { complete: print, in: b }
  - { expect: { state: completed, passed: { print: 0, office: 1 } }, in: a }
  - { expect: { state: completed, passed: { print: 1, dropped: 0 } }, in: b }
