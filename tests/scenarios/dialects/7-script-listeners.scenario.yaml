name: scripts in the listeners of a process, a flow and a task
why: JavaScript runs in the sandbox, also at a cancellation, and Groovy is a job that the token waits for.
dialect: camunda7
resources: [7-script-listeners.bpmn]
steps:
  - { start: p, as: done }
  - expect: { waitingAt: [to_review], variables: { trail: [process] } }
  - { complete: to_review }
  - { complete: review, variables: { verdict: agrees } }
  - expect: { state: completed, variables: { by: ann agrees, trail: [process, end] } }
  - { start: p, as: withdrawn }
  - { complete: to_review, in: withdrawn }
  - { cancel: withdrawn }
  - in: withdrawn
    expect: { state: cancelled, variables: { trail: [process, delete ann, end] } }
