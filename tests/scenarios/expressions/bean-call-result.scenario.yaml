name: the result of a bean call goes to its result variable
why: 'The call is a job, and its worker gives the value as result.'
dialect: auto
resources: [bean-call-result.bpmn]
steps:
  - { start: p, variables: { code: x1 } }
  - expect: { waitingAt: [Activity_0x1y2z3] }
  - { complete: Activity_0x1y2z3, variables: { result: 4 } }
  - expect: { waitingAt: [after], variables: { left: 4, result: null } }
