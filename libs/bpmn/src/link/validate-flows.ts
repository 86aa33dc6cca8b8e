import { validateKind } from '../kinds';
import type { Element } from '../model/process';
import type { Report } from './report';
import { hasTrigger } from './unlinked';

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

  validateKind(element, report);
  const takesAll = element.kind === 'parallelGateway' || element.kind === 'eventBasedGateway';
  for (const flow of element.outgoing) {
    if (!flow.condition) continue;
    if (takesAll) report.warn(flow, 'A condition after this gateway is ignored. Remove it.');
    else if (flow === element.defaultFlow) {
      report.warn(flow, 'The condition of a default flow is ignored. Remove it.');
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
