name: expressions in and on a multi-instance activity read its counts
why: Camunda 7 keeps them as variables, so gateways inside and conditions on the boundary use them.
resources: [7-instance-counts.bpmn]
steps:
  - { start: vote, variables: { voters: [a, b, c] } }
  - complete: cast
  - expect: { waitingAt: [cast, cast], passed: { announce: 1 } }
  - complete: cast
  - expect: { waitingAt: [cast, forecast] }
