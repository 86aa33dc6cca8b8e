name: a timer lists records, and each starts a run of the event sub-process
why: A record has one active run. An interrupting one interrupts only once a list has records.
resources: [list-in-sub-process.bpmn]
steps:
  - { start: dunning, as: a }
  - { start: audit, as: b }
  - { advance: P1D }
  - { fail: dunning_daily, in: a, retries: 0 }
  - { resolve: dunning_daily, in: a }
  - { complete: dunning_daily, in: a, records: [{ id: i1 }, { id: i2 }] }
  - { complete: audit_daily, in: b, records: [] }
  - { expect: { waitingAt: [dunning_work, dunning_chase, dunning_chase] }, in: a }
  - { expect: { waitingAt: [audit_work] }, in: b }
  - { advance: P1D }
  - { complete: dunning_daily, in: a, records: [{ id: i2 }, { id: i3 }] }
  - { expect: { waitingAt: [dunning_work, dunning_chase, dunning_chase, dunning_chase] }, in: a }
  - { complete: audit_daily, in: b, records: [{ id: i1 }] }
  - { expect: { waitingAt: [audit_chase] }, in: b }
  - { advance: P1D }
  - { complete: audit_chase, in: b }
  - { expect: { state: completed }, in: b }
