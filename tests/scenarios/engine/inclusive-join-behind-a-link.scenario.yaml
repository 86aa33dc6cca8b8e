name: an inclusive join waits for a token that will come by a link
why: A link is a path like any other.
resources: [inclusive-join-behind-a-link.bpmn]
steps:
  - start: review
  - complete: quick
  - expect: { waitingAt: [slow] }
  - complete: slow
  - expect: { waitingAt: [decide] }
