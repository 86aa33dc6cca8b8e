name: without a result variable, a table's only output is kept under its own name
why: Each output becomes a variable of its name, whether there is one or several.
resources: [named-output.bpmn, named-output.dmn]
steps:
  - { start: price, variables: { tier: gold } }
  - expect: { state: completed, variables: { rate: 0.2, discount: null } }
