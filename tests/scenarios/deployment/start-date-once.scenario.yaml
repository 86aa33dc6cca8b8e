name: a start date fires once, whatever versions follow
why: It fires in the version that is the latest at that time. Another date fires, even if it is past.
resources: [date-2.bpmn]
steps:
  - { deploy: [date-1.bpmn] }
  - { advance: P30D }
  - { expect: { instances: { launch: 2 } } }
  - { deploy: [date-2.bpmn] }
  - { expect: { instances: { launch: 2 } } }
  - { deploy: [date-3.bpmn] }
  - { expect: { instances: { launch: 3 } } }
  - { deploy: [date-1.bpmn] }
  - { expect: { instances: { launch: 3 } } }
