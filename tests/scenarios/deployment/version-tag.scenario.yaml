name: a call or decision that is bound by a tag takes the newest version with that tag
why: A tag that no version has is an incident.
resources: [tagged.bpmn, leaf-1.bpmn, rate-1.dmn]
steps:
  - { deploy: [leaf-3.bpmn] }
  - { deploy: [leaf-2.bpmn, rate-2.dmn] }
  - { start: tagged, variables: { tag: blue } }
  - { expect: { variables: { rate: 1 } } }
  - { expect: { waitingAt: [task_3] }, in: 'leaf#1' }
  - { start: tagged, as: red, variables: { tag: red } }
  - { expect: { incidents: [call] }, in: red }
  - { set: { tag: green }, in: red }
  - { resolve: call, in: red }
  - { expect: { waitingAt: [task_2] }, in: 'leaf#2' }
