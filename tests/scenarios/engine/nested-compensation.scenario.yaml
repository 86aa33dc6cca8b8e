name: compensation reaches through sub-processes, loops and calls in the reverse order of starting
why: A handler may itself be a call, and each round of a loop is undone.
resources: [nested-compensation.bpmn]
steps:
  - start: trip
  - complete: undo_car
  - expect: { waitingAt: [undo_room] }
  - { complete: pay, in: 'refund#1' }
  - expect: { waitingAt: [undo_seat] }
  - complete: undo_seat
  - complete: undo_seat
  - expect: { state: completed, passed: { undo_seat: 2, undo_car: 1, again: 1 } }
