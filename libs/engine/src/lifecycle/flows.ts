import type { Element, Flow } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import { holds, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';

export interface Entry {
  flowId?: string;
  compensates?: string;
  payload?: Variables;
  /** Its first local variables. */
  variables?: Variables;
}

/** Creates a token at an element. The token does nothing until the caller runs it. */
export function putToken(step: Step, scope: Token, element: Element, entry: Entry = {}): Token {
  const token = step.state.lastToken + 1;
  step.emit({
    type: element.loop ? 'LoopEntered' : 'ElementEntered',
    elementId: element.id,
    token,
    scope: scopeNumber(scope),
    ...entry,
  });
  return step.token(token);
}

/** Creates a token at an element, and adds it to the agenda. */
export function sendToken(step: Step, scope: Token, element: Element, entry?: Entry): void {
  step.schedule(putToken(step, scope, element, entry), 'enter');
}

/** Sends tokens along `flows` after a token has left `element`, which is in `scope`. */
export function takeFlows(
  step: Step,
  scope: Token,
  element: Element,
  flows: readonly Flow[],
): void {
  // An ad-hoc sub-process checks its completion condition before any new activity starts.
  if (flows.length === 0 || element.parent?.kind === 'adHocSubProcess') {
    step.schedule(scope, 'advance');
  }
  for (const flow of flows) {
    for (let sent = 0; sent < element.completionQuantity; sent++) {
      if (flow.listeners && step.engine.listeners.beforeFlow(step, scope, flow)) continue;
      sendToken(step, scope, flow.target, { flowId: flow.id });
    }
  }
  if (element.linkTarget) sendToken(step, scope, element.linkTarget);
  scheduleJoinCheck(step, scope);
}

/** Marks a scope, so that its joins are checked again when no other token can move. */
export function scheduleJoinCheck(step: Step, scope: Token): void {
  if (scope.held?.size || scope.fired?.size) step.scopesToRecheck.add(scope);
}

/** The flows with a true condition or no condition, plus the default flow if no condition holds. */
export function conditionalFlows(
  element: Element,
  step: Step,
  token: Token,
  extra?: Variables,
): readonly Flow[] {
  const { outgoing, defaultFlow } = element;
  if (!defaultFlow && !outgoing.some((flow) => flow.condition)) return outgoing;

  const scope = scopeOf(step, token, extra);
  const open = outgoing.filter(
    (flow) => flow !== defaultFlow && (!flow.condition || holds(flow.condition, scope)),
  );
  // After a gateway, a flow without a condition counts as one whose condition is true.
  const isGateway = element.kind.endsWith('Gateway');
  const isMatched = open.some((flow) => isGateway || flow.condition);
  const taken =
    isMatched || !defaultFlow
      ? open
      : outgoing.filter((flow) => flow === defaultFlow || open.includes(flow));
  if (taken.length === 0) throw noFlowMatched(element);
  return taken;
}

export function noFlowMatched({ id }: Element): IncidentCause {
  return new IncidentCause(
    'NO_FLOW_MATCHED',
    `"${id}" has no default flow and none of its conditions is true. ` +
      'Correct the variables, or migrate to a version with a default flow. Then resolve this incident.',
  );
}
