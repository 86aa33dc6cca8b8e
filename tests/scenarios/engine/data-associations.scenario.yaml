name: data objects are variables, and associations map them
why: A loop finds its collections through its own associations.
resources: [data-associations.bpmn]
steps:
  - { start: pricing, variables: { amounts: [1, 2] } }
  - expect: { state: completed, variables: { doubled: [2, 4], total: 6, terms: null } }
