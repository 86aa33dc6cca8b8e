name: nested multi-instance activities collect their own outputs
why: Each inner collection belongs to its outer instance, whatever the order of completion.
resources: [nested-multi-instance.bpmn]
steps:
  - { start: grid, variables: { table: [[1, 2], [], [3]], factor: 2 } }
  - complete: cell
  - complete: cell
  - complete: cell
  - expect: { state: completed, variables: { doubled: [[2, 4], [], [6]], cells: null } }
