name: binding by deployment follows a changed decision, and keeps what the deployment lacks
why: A callee that is deployed without its caller changes nothing for that caller.
resources: [middle.bpmn, leaf-1.bpmn, rate-1.dmn]
steps:
  - { deploy: [leaf-2.bpmn] }
  - { deploy: [middle.bpmn, rate-2.dmn] }
  - { start: middle }
  - { expect: { variables: { rate: 2 } } }
  - { expect: { waitingAt: [task_1] }, in: 'leaf#1' }
  - { deploy: [middle.bpmn, leaf-2.bpmn] }
  - { start: middle }
  - { expect: { variables: { rate: 2 } }, in: 'middle#2' }
  - { expect: { waitingAt: [task_2] }, in: 'leaf#2' }
