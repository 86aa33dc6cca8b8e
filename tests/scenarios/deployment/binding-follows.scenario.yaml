name: binding by deployment follows a changed callee, through unchanged callers
why: The callers get new versions. A running instance keeps what its version was deployed with.
resources: [top.bpmn, middle.bpmn, leaf-1.bpmn, rate-1.dmn]
steps:
  - { start: top, as: old }
  - { deploy: [top.bpmn, middle.bpmn, leaf-2.bpmn, rate-1.dmn] }
  - { start: top, as: new }
  - { complete: hold, in: old }
  - { expect: { waitingAt: [task_1] }, in: 'leaf#1' }
  - { complete: hold, in: new }
  - { expect: { waitingAt: [task_2] }, in: 'leaf#2' }
