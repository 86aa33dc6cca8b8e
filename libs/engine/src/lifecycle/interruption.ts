import { scopeNumber } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { scheduleJoinCheck } from './flows';

/** Ends a token and everything inside it. */
export function interrupt(step: Step, token: Token): void {
  interruptChildren(step, token);
  step.engine.batch.onWaitEnded(step, token);
  step.emit({ type: 'ElementInterrupted', elementId: token.elementId, token: token.id });
  scheduleJoinCheck(step, step.parentOf(token));
}

/** Recurses only as deep as the model nests its sub-processes. */
export function interruptChildren(step: Step, scope: Token): void {
  for (const child of [...(scope.children ?? [])]) interrupt(step, child);
}

/** Ends the normal flow of a scope. The scope stays, for the handler that runs in it next. */
export function stopScope(step: Step, scope: Token, cancelled?: true): void {
  interruptChildren(step, scope);
  closeInnerWaits(step, scope);
  const elementId = scope.parent && scope.elementId;
  step.emit({ type: 'ScopeInterrupted', elementId, scope: scopeNumber(scope), cancelled });
}

export function closeWait(step: Step, wait: OpenWait): void {
  step.emit({ type: 'WaitClosed', elementId: wait.elementId, waitId: wait.id });
}

/** Closes the waits of a token's own work. Those of boundary events and of the instance stay. */
export function closeInnerWaits(step: Step, token: Token): void {
  for (const wait of token.waits ?? []) {
    const isForInstance = wait.kind === 'subscription' && ['record', 'key'].includes(wait.topic);
    const isAttached = step.process.elements.get(wait.elementId)?.kind === 'boundaryEvent';
    if (!isForInstance && !isAttached) closeWait(step, wait);
  }
}
