name: a latecomer to a sub-process shares the task that is already open
why: A cluster stays open until a performer starts work on the first task inside.
resources: [parallel.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { start: letter, as: c }
  - { expect: { waitingAt: [print], batches: { office: [{ state: maxloaded, size: 3 }] } } }
  - { complete: print, in: a }
  - { expect: { waitingAt: [post] }, in: c }
