name: a throw that does not wait goes on beside its handlers
why: The scope still ends only when the handlers have.
resources: [compensation-without-waiting.bpmn]
steps:
  - start: order
  - expect: { waitingAt: [refund, inform] }
  - complete: inform
  - expect: { state: active }
  - complete: refund
  - expect: { state: completed }
