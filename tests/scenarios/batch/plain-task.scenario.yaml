name: a batch task without work only gathers its members
why: They pass it together.
resources: [plain-task.bpmn]
steps:
  - { start: letter, as: a }
  - { expect: { waitingAt: [gather] } }
  - { start: letter, as: b }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
