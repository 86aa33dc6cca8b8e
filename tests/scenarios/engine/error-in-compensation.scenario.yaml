name: an error from a compensation handler is caught around the throw, and ends the undoing
why: A transaction whose undoing fails leaves by its error boundary, and not as cancelled.
resources: [error-in-compensation.bpmn]
steps:
  - start: book
  - { throwError: undo_charge, code: BANK }
  - expect: { waitingAt: [repair], passed: { undo_hold: 0, cancelled: 0 } }
