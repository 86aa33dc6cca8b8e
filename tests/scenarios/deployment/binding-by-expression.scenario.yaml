name: binding by deployment follows a callee that an expression chooses
why: Any process of the deployment may be the callee.
resources: [chosen.bpmn, leaf-1.bpmn]
steps:
  - { deploy: [chosen.bpmn, leaf-2.bpmn] }
  - { start: chosen, variables: { callee: leaf } }
  - { expect: { waitingAt: [task_2] }, in: 'leaf#1' }
