name: a cancelled transaction compensates before its boundary event fires
why: What still runs is stopped, and only what has completed is undone.
resources: [transaction-cancelled.bpmn]
steps:
  - start: trip
  - complete: hotel
  - complete: flight
  - complete: confirm
  - expect: { waitingAt: [cancel_flight], passed: { cancelled: 0 } }
  - complete: cancel_flight
  - complete: cancel_hotel
  - expect: { waitingAt: [apologise], passed: { booking: 0, cancel_car: 0 } }
