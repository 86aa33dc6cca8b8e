import type { CompensationTrigger } from '@millrace/bpmn';
import { sendToken } from '../lifecycle/flows';
import { complete } from '../lifecycle/run';
import { scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import type { Step } from '../step/step';

export function throwCompensation(step: Step, token: Token, trigger: CompensationTrigger): void {
  const scope = step.parentOf(token);
  // An event sub-process sees the activities of the scope that it belongs to.
  const isInHandler = step.elementOf(token).parent?.kind === 'eventSubProcess';
  const visible = isInHandler ? [scope, step.parentOf(scope)] : [scope];
  const holder = trigger.waitsForCompletion ? token : scope;
  startCompensation(step, token.elementId, holder, visible, trigger.activityId);
}

/** The handlers run inside a new token in `holder`. */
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
  const startsTogether = step.process.rules.compensationOrder === 'together';
  for (let next; (next = token.undo?.at(-1));) {
    if (token.children?.size && !startsTogether) break;
    if (token.children?.size && step.budget.isSpent) {
      step.schedule(token, 'advance');
      break;
    }
    const handler = step.elementOf({ elementId: next.handlerId });
    sendToken(step, token, handler, { compensates: next.activityId });
  }
  if (token.children?.size) return undefined;
  const holder = step.parentOf(token);
  step.emit({ type: 'CompensationFinished', elementId: token.elementId, token: token.id });
  if (holder.elementId === token.elementId) complete(step, holder);
  else step.schedule(holder, 'advance');
  return undefined;
}
