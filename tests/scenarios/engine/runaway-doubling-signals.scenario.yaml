name: a signal storm that doubles ends in incidents, and other instances go on
why: Each instance starts two more.
resources: [runaway-doubling-signals.bpmn]
steps:
  - start: bystander
  - signal: again
  - { expect: { incidents: [first] }, in: 'storm#256' }
  - complete: work
  - expect: { state: completed }
