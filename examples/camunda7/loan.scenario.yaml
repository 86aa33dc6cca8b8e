name: a good score grants the loan, and a poor one asks for a review
resources: [loan.bpmn]
steps:
  - start: loan
  - { complete: score_credit, variables: { score: 720 } }
  - expect: { state: completed, passed: { granted: 1 } }

  - start: loan
  - { complete: score_credit, variables: { score: 540 } }
  - expect: { waitingAt: [review] }
