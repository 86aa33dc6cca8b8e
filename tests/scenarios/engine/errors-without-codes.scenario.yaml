name: errors without codes are told apart by which error they are
why: Some modelers give an error only a name. The first boundary event in the file must not take them all.
resources: [errors-without-codes.bpmn]
steps:
  - start: deliver
  - expect: { waitingAt: [repair] }
