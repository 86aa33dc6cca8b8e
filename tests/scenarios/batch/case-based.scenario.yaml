name: a case-based sub-process runs one member to its end before the next
why: The members still leave together.
resources: [case-based.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { complete: print, in: a }
  - { complete: sign, in: a }
  - { expect: { state: active, waitingAt: [office], passed: { office: 0 } }, in: a }
  - { expect: { waitingAt: [print] }, in: b }
  - { complete: print, in: b }
  - { complete: sign, in: b }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
