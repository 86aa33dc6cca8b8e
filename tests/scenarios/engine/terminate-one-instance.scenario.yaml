name: a terminate end event ends only the inner instance or handler in which it stands
why: The other instances, and the flow beside a handler, go on.
resources: [terminate-one-instance.bpmn]
steps:
  - start: search
  - complete: look
  - signal: Poke
  - expect: { waitingAt: [look, ask], passed: { region: 1, handler: 1 } }
  - complete: look
  - expect: { state: completed }
