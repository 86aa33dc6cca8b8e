name: a receive task without a message waits as a job, and a signal can carry all variables
why: Camunda 7 runs both.
resources: [7-plain-waits.bpmn]
steps:
  - { start: sender, variables: { size: 3 } }
  - { expect: { waitingAt: [hold] } }
  - { complete: hold, variables: { note: done } }
  - { expect: { variables: { size: 3, more: 4, note: done } }, in: 'listener#1' }
