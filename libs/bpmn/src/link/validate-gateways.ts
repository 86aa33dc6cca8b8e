import type { Element } from '../model/process';
import type { Report } from './report';
import { isStart } from './starts';
import { triggersOf } from './unlinked';

export function validateExclusiveGateway(gateway: Element, report: Report): void {
  const open = gateway.outgoing.filter((flow) => !flow.condition && flow !== gateway.defaultFlow);
  if (open[0] && gateway.outgoing.length > 1) {
    report.warn(
      gateway,
      `The flow "${open[0].id}" has no condition, so no later flow is ever taken. ` +
        'Give it one, or make it the default flow.',
    );
  }
}

export function validateEventBasedGateway(
  gateway: Element<'eventBasedGateway'>,
  report: Report,
): void {
  if (gateway.isParallel) validateParallelStart(gateway, report);
  if (gateway.outgoing.length === 0) {
    report.fault(gateway, 'The gateway waits for nothing. Connect it to catching events.');
  }
  for (const { target } of gateway.outgoing) {
    const isCatching = target.kind === 'intermediateCatchEvent' || target.kind === 'receiveTask';
    if (!isCatching || triggersOf(target).length === 0 || target.loop || target.batch) {
      const remedy = 'Put a catching event, or a receive task that runs once, in its place.';
      report.fault(target, `This cannot follow the event-based gateway "${gateway.id}". ${remedy}`);
    } else if (target.boundaryEvents.length > 0) {
      const remedy = 'Let the gateway wait for those events.';
      report.fault(
        target,
        `A task after an event-based gateway cannot have boundary events. ${remedy}`,
      );
    }
  }
}

function validateParallelStart(gateway: Element, report: Report): void {
  if (!isStart(gateway)) {
    const remedy = 'Set instantiate and remove its incoming flows, or use a parallel gateway.';
    report.fault(gateway, `A parallel event-based gateway can only start a process. ${remedy}`);
  }
  for (const { target } of gateway.outgoing) {
    if (triggersOf(target).every(({ type }) => type === 'message')) continue;
    const remedy = 'Wait for a message here, and for the rest further on.';
    report.fault(target, `Only messages can follow a parallel event-based gateway. ${remedy}`);
  }
}
