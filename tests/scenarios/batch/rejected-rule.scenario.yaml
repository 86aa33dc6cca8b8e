name: a threshold rule without a timeout is refused
why: Its cluster could wait for ever.
resources: [rejected-rule.bpmn]
rejected: endless_wait
