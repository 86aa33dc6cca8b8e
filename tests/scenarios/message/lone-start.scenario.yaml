name: a process whose only start is a message or a timer can be started by key, and called
why: The instance begins at that event, as if it had occurred.
resources: [lone-start.bpmn]
steps:
  - { start: door }
  - { expect: { waitingAt: [open], passed: { rung: 1 } } }
  - { start: report, as: report }
  - { expect: { waitingAt: [write] }, in: report }
  - { start: caller, as: caller }
  - { complete: open, in: 'door#2' }
  - { expect: { state: completed }, in: caller }
