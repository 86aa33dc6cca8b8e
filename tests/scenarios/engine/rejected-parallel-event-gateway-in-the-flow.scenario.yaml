name: a parallel event-based gateway can only start a process
why: The standard has it nowhere else.
resources: [rejected-parallel-event-gateway-in-the-flow.bpmn]
rejected: can only start a process
