import type { Element } from '@millrace/bpmn';
import { arrivalsAt, awaitedFlows, holdToken, merge, oldestOfEach } from '../lifecycle/joins';
import { complete } from '../lifecycle/run';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import type { Step } from '../step/step';

export const inclusiveGateway: Behaviour<'inclusiveGateway'> = {
  perform: (gateway, step, token) =>
    gateway.incoming.length < 2 ? 'finish' : holdToken(step, token),
  tryJoin: joinInclusively,
};

export function joinInclusively(gateway: Element, step: Step, scope: Token): boolean {
  const arrivals = arrivalsAt(scope, gateway);
  const [first, ...others] = oldestOfEach(arrivals);
  const awaited = awaitedFlows(step.process, scope, gateway, (flow) => arrivals.has(flow.id));
  if (!first || awaited.length > 0) return false;
  merge(step, first, others);
  complete(step, first);
  return true;
}
