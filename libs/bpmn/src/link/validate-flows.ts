import type { Element } from '../model/process';
import { hasTrigger, triggersOf } from './draft';
import type { Report } from './report';
import { isStart } from './starts';

export function validateFlows(element: Element, report: Report): void {
  const outside = whyOutsideTheFlow(element);
  const cannotEnter = outside ?? whyNotEntered(element);
  const cannotLeave = outside ?? whyNotLeft(element);
  if (cannotEnter && element.incoming.length > 0) {
    report.fault(element, `No flow can lead to ${cannotEnter}. Remove the incoming flow.`);
  }
  if (cannotLeave && element.outgoing.length > 0) {
    report.fault(element, `No flow can leave ${cannotLeave}. Remove the outgoing flow.`);
  }

  if (element.kind === 'exclusiveGateway') validateChoice(element, report);
  if (element.kind === 'eventBasedGateway') validateRace(element, report);
  const takesAll = element.kind === 'parallelGateway' || element.kind === 'eventBasedGateway';
  for (const flow of element.outgoing) {
    if (!flow.condition) continue;
    if (takesAll) report.warn(flow, 'A condition after this gateway is not looked at. Remove it.');
    else if (flow === element.defaultFlow) {
      report.warn(flow, 'The condition of a default flow is not looked at. Remove it.');
    }
  }
}

function whyOutsideTheFlow(element: Element): string | undefined {
  if (element.kind === 'eventSubProcess') return 'an event sub-process';
  if (element.isForCompensation) return 'a compensation handler';
  const isCompensation = element.kind === 'boundaryEvent' && hasTrigger(element, 'compensation');
  return isCompensation ? 'a compensation boundary event' : undefined;
}

function whyNotEntered(element: Element): string | undefined {
  if (element.kind === 'startEvent') return 'a start event';
  if (element.kind === 'boundaryEvent') return 'a boundary event';
  const isLink = element.kind === 'intermediateCatchEvent' && hasTrigger(element, 'link');
  return isLink ? 'an event that catches a link' : undefined;
}

function whyNotLeft(element: Element): string | undefined {
  if (element.kind === 'endEvent') return 'an end event';
  return element.linkTarget && 'an event that throws a link';
}

function validateChoice(gateway: Element, report: Report): void {
  const open = gateway.outgoing.filter((flow) => !flow.condition && flow !== gateway.defaultFlow);
  if (open[0] && gateway.outgoing.length > 1) {
    report.warn(
      gateway,
      `The flow "${open[0].id}" has no condition, so no later flow is ever taken. ` +
        'Give it one, or make it the default flow.',
    );
  }
}

function validateRace(gateway: Element<'eventBasedGateway'>, report: Report): void {
  if (gateway.isParallel) validateParallelStart(gateway, report);
  if (gateway.outgoing.length === 0) {
    report.fault(gateway, 'The gateway waits for nothing. Join it to catching events.');
  }
  for (const { target } of gateway.outgoing) {
    const isCatching = target.kind === 'intermediateCatchEvent' || target.kind === 'receiveTask';
    if (!isCatching || triggersOf(target).length === 0 || target.loop || target.batch) {
      const remedy = 'Put a catching event, or a receive task that runs once, in its place.';
      report.fault(target, `This cannot follow the event-based gateway "${gateway.id}". ${remedy}`);
    } else if (target.boundaryEvents.length > 0) {
      const remedy = 'Let the gateway wait for those events.';
      report.fault(target, `After an event-based gateway a task has no boundary events. ${remedy}`);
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
