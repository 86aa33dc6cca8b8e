name: a valuable lead is followed until it is won, and then onboarded
resources: [lead.bpmn, onboarding.bpmn]
steps:
  - { record: lead, id: small, change: created, data: { status: new, value: 50 } }
  - expect: { instances: { lead: 0 } }

  - { record: lead, id: large, change: created, data: { status: new, value: 5000 } }
  - { record: lead, id: large, change: updated, data: { status: new, value: 6000 } }
  - expect: { instances: { lead: 1, onboarding: 0 } }

  - { record: lead, id: large, change: updated, data: { status: won, value: 6000 } }
  - { in: 'lead#1', expect: { state: completed } }
  - { in: 'onboarding#1', expect: { waitingAt: [welcome] } }
