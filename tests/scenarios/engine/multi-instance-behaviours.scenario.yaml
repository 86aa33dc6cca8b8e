name: a multi-instance activity throws to its boundary at the first, at each, or at a chosen completion
why: BPMN calls these One, None and Complex.
resources: [multi-instance-behaviours.bpmn]
steps:
  - start: one
  - complete: one_work
  - expect: { passed: { one_count: 1 } }
  - complete: one_work
  - complete: one_work
  - expect: { state: completed, passed: { one_count: 1 } }
  - start: each
  - complete: each_work
  - expect: { passed: { each_count: 1 } }
  - complete: each_work
  - complete: each_work
  - expect: { state: completed, passed: { each_count: 3 } }
  - start: chosen
  - complete: chosen_work
  - expect: { passed: { chosen_count: 0 } }
  - complete: chosen_work
  - complete: chosen_work
  - expect: { state: completed, passed: { chosen_count: 1 } }
