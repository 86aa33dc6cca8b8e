name: a loop through a timer that is due at once ends in an incident
why: No time passes, so it is no wait.
resources: [runaway-timer.bpmn]
steps:
  - start: spin
  - expect: { incidents: [pause], passed: { pause: 1000 } }
