name: 'a non-interrupting condition fires at each change while it holds'
why: Camunda 7 does not wait for it to be false first.
dialect: auto
resources: [7-condition-fires-again.bpmn]
steps:
  - { start: p, variables: { level: 0 } }
  - { set: { level: 8 } }
  - { set: { level: 9 } }
  - { expect: { waitingAt: [work, alarm, alarm] } }
