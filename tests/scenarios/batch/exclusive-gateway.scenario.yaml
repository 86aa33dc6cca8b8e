name: each member takes its own way at a gateway
why: Those who take the same way share its task, and they meet again at work that has not begun.
resources: [exclusive-gateway.bpmn]
steps:
  - { start: letter, as: a, variables: { heavy: true } }
  - { start: letter, as: b, variables: { heavy: false } }
  - { start: letter, as: c, variables: { heavy: true } }
  - { complete: weigh, in: a }
  - { expect: { waitingAt: [post], passed: { weigh: 1, stamp: 0 } }, in: c }
  - { expect: { waitingAt: [stamp] }, in: b }
  - { complete: stamp, in: b }
  - { complete: post, in: c }
  - { expect: { state: completed }, in: a }
  - { expect: { state: completed }, in: b }
