/** Starts the token on which the listeners of one point run, and finds those listeners. */
import type { ListenerPoint, ModelListener, ModelListeners } from '@millrace/bpmn';
import { run } from '../lifecycle/run';
import type { ListenerEventFields } from '../listener-events';
import { scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import type { Step } from '../step/step';

type Started = ListenerEventFields['ListenersStarted'];
export type RunDetails = Omit<Started, 'elementId' | 'token' | 'scope' | 'next'> & {
  next?: number;
};

export function listenersOf(
  { process }: Step,
  { elementId }: { elementId: string },
): ModelListeners | undefined {
  return elementId === process.key ? process.listeners : process.elements.get(elementId)?.listeners;
}

export function hasListeners(step: Step, token: Token, point: ListenerPoint): boolean {
  return listenersOf(step, token)?.[point] !== undefined;
}

/**
 * Undefined once all have run. After a migration, the run goes on at the same position in the new
 * version's list.
 */
export function currentListener(step: Step, token: Token): ModelListener | undefined {
  if (!token.run) return undefined;
  const { flowId, run } = token;
  const listeners =
    flowId === undefined ? listenersOf(step, token) : step.process.flows.get(flowId)?.listeners;
  return listeners?.[run.point]?.[run.next];
}

/** The new token does nothing until the caller runs it. */
export function putRun(
  step: Step,
  scope: Token,
  elementId: string,
  { next = 0, ...details }: RunDetails,
): Token {
  const token = step.state.lastToken + 1;
  step.emit({
    type: 'ListenersStarted',
    elementId,
    token,
    scope: scopeNumber(scope),
    next,
    ...details,
  });
  return step.token(token);
}

/** Runs a token's own listeners. If none of them waits, the token continues before this returns. */
export function runListeners(step: Step, owner: Token, details: RunDetails): true {
  run(step, putRun(step, owner, owner.elementId, details), 'perform');
  return true;
}
