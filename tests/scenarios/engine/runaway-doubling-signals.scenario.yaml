name: a signal storm that doubles ends in incidents, and other instances go on
why: Each instance starts two more, until a signal has multiplied over a hundredfold. The last instance cannot have thrown one.
resources: [runaway-doubling-signals.bpmn]
steps:
  - start: bystander
  - signal: again
  - { expect: { instances: { storm: 777 }, incidents: [first] }, in: 'storm#777' }
  - complete: work
  - expect: { state: completed }
