name: a shared job that runs out of retries is an incident in every member
why: Members whose incidents are resolved share a job again.
resources: [member-results.bpmn]
steps:
  - { start: letter, as: a }
  - { start: letter, as: b }
  - { fail: post, retries: 1 }
  - { expect: { incidents: [], batches: { post: [{ state: running, size: 2 }] } }, in: a }
  - { fail: post, retries: 0, errorMessage: no truck }
  - { expect: { incidents: [post] }, in: a }
  - { resolve: post, in: a }
  - { expect: { incidents: [post] }, in: b }
  - { resolve: post, in: b }
  - { complete: post, in: a }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
