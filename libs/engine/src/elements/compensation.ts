import type { CompensationTrigger, Element } from '@millrace/bpmn';
import type { TokenFacts } from '../events';
import { sendToken } from '../lifecycle/flows';
import { complete, type Next } from '../lifecycle/run';
import { localsOf, scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { loopVariablesOf } from './loop';

type Compensable = Omit<TokenFacts['LoopCompleted'], 'elementId' | 'token'>;

/** What the completion of a token must say so that its work can be undone later. */
export function compensationOf(element: Element, token: Token): Compensable | undefined {
  const handler = token.role === 'loop' ? undefined : element.compensationHandler;
  if (!handler && !token.completions?.length) return undefined;
  if (element.isForCompensation || element.kind === 'eventSubProcess') return undefined;
  if (!handler) return { compensable: true };

  // From the boundary an activity is a black box; only which instance it was can be seen.
  const isInside = handler.kind === 'eventSubProcess';
  const variables = isInside ? localsOf(token) : loopVariablesOf(element, token);
  return { compensable: true, handlerId: handler.id, handlerVariables: unlessEmpty(variables) };
}

export function throwCompensation(step: Step, token: Token, trigger: CompensationTrigger): void {
  const scope = step.parentOf(token);
  // An event sub-process sees the activities of the scope that it belongs to.
  const isInHandler = step.elementOf(token).parent?.kind === 'eventSubProcess';
  const visible = isInHandler ? [scope, step.parentOf(scope)] : [scope];
  const holder = trigger.waitsForCompletion ? token : scope;
  startCompensation(step, token.elementId, holder, visible, trigger.activityId);
}

/** The handlers run one at a time, under a token of their own inside `holder`. */
export function startCompensation(
  step: Step,
  elementId: string,
  holder: Token,
  scopes: readonly Token[],
  activityId?: string,
): void {
  const token = step.state.lastToken + 1;
  const from = scopes.map((scope) => scope.id);
  const scope = scopeNumber(holder);
  step.emit({ type: 'CompensationStarted', elementId, token, scope, from, activityId });
  step.schedule(step.token(token), 'advance');
}

export function advanceCompensation(step: Step, token: Token): Next {
  if (token.children?.size) return undefined;
  const next = token.undo?.at(-1);
  if (next) {
    const handler = step.elementOf({ elementId: next.handlerId });
    sendToken(step, token, handler, { compensates: next.activityId });
    return undefined;
  }
  const holder = step.parentOf(token);
  step.emit({ type: 'CompensationFinished', elementId: token.elementId, token: token.id });
  if (holder.elementId === token.elementId) complete(step, holder);
  else step.schedule(holder, 'advance');
  return undefined;
}
