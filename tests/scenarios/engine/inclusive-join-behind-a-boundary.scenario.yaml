name: an inclusive join waits for an activity whose boundary event leads to it
why: It stops waiting once the activity has ended without the event.
resources: [inclusive-join-behind-a-boundary.bpmn]
steps:
  - start: claim
  - complete: assess
  - expect: { waitingAt: [inspect] }
  - complete: inspect
  - expect: { waitingAt: [settle] }
  - start: claim
  - complete: assess
  - advance: P1D
  - complete: inspect
  - expect: { waitingAt: [chase] }
  - complete: chase
  - expect: { waitingAt: [settle], passed: { join: 1 } }
