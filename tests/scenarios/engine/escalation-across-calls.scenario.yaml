name: an interrupting escalation stops its thrower two calls down
why: The throwing token waits until the callers have had their say.
resources: [escalation-across-calls.bpmn]
steps:
  - start: top
  - expect: { waitingAt: [step_in] }
  - { expect: { state: terminated, passed: { carry_on: 0 } }, in: 'bottom#1' }
  - start: middle
  - expect: { state: completed }
  - { expect: { state: completed, passed: { carry_on: 1 } }, in: 'bottom#2' }
