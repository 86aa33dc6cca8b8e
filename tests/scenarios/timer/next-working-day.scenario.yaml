name: a timer waits for the next working day, and for the next Monday
why: The run begins on a Monday at 10:00 in Berlin, and Tuesday is a holiday.
resources: [next-working-day.bpmn]
steps:
  - { start: follow_up }
  - { advance: PT46H59M }
  - { expect: { waitingAt: [morning] } }
  - { advance: P5D }
  - { expect: { waitingAt: [monday] } }
  - { advance: PT1M }
  - { expect: { state: completed } }
