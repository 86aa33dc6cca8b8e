name: an escalation end event has completed even if its caller interrupts the instance for it
why: It is the same as at the end of a sub-process.
resources: [escalation-ends-a-call.bpmn]
steps:
  - start: order
  - expect: { waitingAt: [apologise], passed: { ship: 0 } }
  - { expect: { state: terminated, passed: { give_up: 1 } }, in: 'shipping#1' }
