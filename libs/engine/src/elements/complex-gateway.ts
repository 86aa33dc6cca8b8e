/**
 * Splits like an inclusive gateway. As a join, it fires when its activation condition holds. It
 * then consumes the tokens that arrive late, and resets when no more can arrive.
 */
import type { Element, Expression, Flow } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { conditionalFlows, takeFlows } from '../lifecycle/flows';
import { isBlockedByIncident } from '../lifecycle/incidents';
import { arrivalsAt, awaitedFlows, holdToken, merge, oldestOfEach } from '../lifecycle/joins';
import { attempt, complete } from '../lifecycle/run';
import { isHeld, scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { holds, holdsIfSet, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { joinInclusively } from './inclusive-gateway';

export const complexGateway: Behaviour<'complexGateway'> = {
  perform(gateway, step, token) {
    if (gateway.incoming.length < 2 && !gateway.activationCondition) return 'finish';
    if (!isHeld(token)) holdToken(step, token);
    step.scopesToRecheck.add(step.parentOf(token));
    return undefined;
  },

  choose: (gateway, step, token) =>
    conditionalFlows(gateway, step, token, { waitingForStart: true }),

  tryJoin(gateway, step, scope) {
    if (!gateway.activationCondition) return joinInclusively(gateway, step, scope);
    const taken = scope.fired?.get(gateway.id);
    if (taken) return reset(gateway, step, scope, taken);
    return activate(gateway, gateway.activationCondition, step, scope);
  },
};

function activate(gateway: Element, condition: Expression, step: Step, scope: Token): boolean {
  const tokens = oldestOfEach(arrivalsAt(scope, gateway));
  const [first, ...others] = tokens;
  if (!first || isBlockedByIncident(first)) return false;
  let isActive = false;
  attempt(step, first, 'perform', () => {
    isActive = holdsIfSet(condition, scopeOf(step, scope, countsAt(gateway, scope)));
  });
  if (!isActive) return false;

  const flowIds = tokens.map((token) => token.flowId ?? '');
  merge(step, first, others);
  step.emit({
    type: 'ComplexGatewayFired',
    elementId: gateway.id,
    scope: scopeNumber(scope),
    flowIds,
  });
  complete(step, first);
  return true;
}

function reset(gateway: Element, step: Step, scope: Token, taken: readonly string[]): boolean {
  const arrivals = arrivalsAt(scope, gateway);
  const hasArrived = ({ id }: { id: string }): boolean => taken.includes(id) || arrivals.has(id);
  if (awaitedFlows(step.process, scope, gateway, hasArrived).length > 0) return false;

  // Only flows that read `waitingForStart` get a token now. Otherwise every join would fire twice.
  const variables = scopeOf(step, scope, { waitingForStart: false });
  const asking = gateway.outgoing.filter((flow) =>
    flow.condition?.names.includes('waitingForStart'),
  );
  let flows: Flow[] | undefined;
  attempt(step, scope, 'watch', () => {
    flows = asking.filter((flow) => flow.condition && holds(flow.condition, variables));
  });
  if (!flows) return false;
  const absorbed = oldestOfEach(arrivals, taken).map((token) => token.id);
  step.emit({
    type: 'ComplexGatewayReset',
    elementId: gateway.id,
    scope: scopeNumber(scope),
    absorbed,
  });
  takeFlows(step, scope, gateway, flows);
  return true;
}

/** Counts the waiting tokens: the total as `activationCount`, and each flow's under its id. */
function countsAt(gateway: Element, scope: Token): Variables {
  const arrivals = arrivalsAt(scope, gateway);
  const counts = gateway.incoming.map(({ id }) => [id, arrivals.get(id)?.size ?? 0] as const);
  const activationCount = counts.reduce((total, [, count]) => total + count, 0);
  return { ...Object.fromEntries(counts), activationCount, waitingForStart: true };
}
