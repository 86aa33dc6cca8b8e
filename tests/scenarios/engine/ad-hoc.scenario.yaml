name: an ad-hoc sub-process runs the chosen activities until its condition holds
why: Without a choice it runs all of them, and a sequential one runs them in turn.
resources: [ad-hoc.bpmn]
steps:
  - { start: chosen, variables: { wanted: [phone, credit] } }
  - complete: phone
  - expect: { waitingAt: [credit, call_back] }
  - { complete: credit, variables: { cleared: true } }
  - expect: { state: completed, passed: { checks: 1, call_back: 0, address: 0 } }
  - { start: chosen, variables: { wanted: [horoscope] } }
  - expect: { incidents: [checks] }
  - start: in_turn
  - expect: { waitingAt: [sweep] }
  - complete: sweep
  - complete: dust
  - expect: { state: completed }
