name: an error is an incident only if no caller catches it
why: Camunda 8 looks for a handler through all the callers, and otherwise stops the element that threw.
dialect: camunda8
resources: [errors-across-calls.bpmn]
steps:
  - { start: top }
  - { throwError: work, in: 'bottom#1', code: OTHER }
  - { in: 'bottom#1', expect: { state: active, incidents: [work] } }
  - { resolve: work, in: 'bottom#1' }
  - { throwError: work, in: 'bottom#1', code: LATE, variables: { days: 3 } }
  - expect: { waitingAt: [chase], variables: { days: 3 } }
  - { in: 'bottom#1', expect: { state: terminated } }
