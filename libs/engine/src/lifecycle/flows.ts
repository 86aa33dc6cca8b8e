import type { Element, Flow } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import { holds, scopeOf } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';

export interface Entry {
  flowId?: string;
  compensates?: string;
  payload?: Variables;
}

/** Puts a new token on an element. It does nothing there until it is run. */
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

/** Puts a new token on an element, and on the agenda. */
export function sendToken(step: Step, scope: Token, element: Element, entry?: Entry): void {
  step.schedule(putToken(step, scope, element, entry), 'enter');
}

/** A token has left `element`, which is in `scope`. */
export function takeFlows(
  step: Step,
  scope: Token,
  element: Element,
  flows: readonly Flow[],
): void {
  // An ad-hoc sub-process looks at its completion condition before anything new begins.
  if (flows.length === 0 || element.parent?.kind === 'adHocSubProcess') {
    step.schedule(scope, 'advance');
  }
  for (const flow of flows) {
    for (let sent = 0; sent < element.completionQuantity; sent++) {
      sendToken(step, scope, flow.target, { flowId: flow.id });
    }
  }
  if (element.linkTarget) sendToken(step, scope, element.linkTarget);
  stir(step, scope);
}

/** Has the joins of a scope look again, once nothing else can move. */
export function stir(step: Step, scope: Token): void {
  if (scope.held?.size || scope.fired?.size) step.stirred.add(scope);
}

/** Every flow whose condition holds or that has none; the default, if no condition holds. */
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
  // Out of a gateway, a flow without a condition is one whose condition is true.
  const isGateway = element.kind.endsWith('Gateway');
  const isMatched = open.some((flow) => isGateway || flow.condition);
  const taken =
    isMatched || !defaultFlow
      ? open
      : outgoing.filter((flow) => flow === defaultFlow || open.includes(flow));
  if (taken.length === 0) throw noFlowMatched(element);
  return taken;
}

export function noFlowMatched({ id }: Element): Obstacle {
  return new Obstacle(
    'NO_FLOW_MATCHED',
    `"${id}" has no default flow and none of its conditions is true. ` +
      'Correct the variables and resolve this incident, or deploy a version with a default flow.',
  );
}
