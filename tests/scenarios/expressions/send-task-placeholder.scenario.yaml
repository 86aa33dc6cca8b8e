name: a send task with a constant expression passes through
why: 'It calls no bean, so it needs no worker.'
dialect: auto
resources: [send-task-placeholder.bpmn]
steps:
  - { start: p }
  - expect: { waitingAt: [after] }
