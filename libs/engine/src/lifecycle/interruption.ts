import type { PendingEnding } from '../listener-events';
import { isEnding } from '../state/listener-runs';
import { scopeNumber } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { scheduleJoinCheck } from './flows';

/** Ends a token and everything inside it. */
export function interrupt(step: Step, token: Token): void {
  if (step.process.listensToInterruptions) step.engine.listeners.beforeInterrupt(step, token);
  remove(step, token);
}

/** Recurses only as deep as the model nests its sub-processes. */
function remove(step: Step, token: Token): void {
  const { elementId, id } = token;
  for (const child of [...(token.children ?? [])]) remove(step, child);
  step.engine.batch.onWaitEnded(step, token);
  if (token.run) {
    step.emit({ type: 'ListenersEnded', elementId, token: id, outcome: 'interrupted' });
  } else step.emit({ type: 'ElementInterrupted', elementId, token: id });
  scheduleJoinCheck(step, step.parentOf(token));
}

/**
 * Ends an instance that has not completed, after the listeners of what it interrupts. If it already
 * waits for those, it ends at once: a second cancellation is the way out when they cannot finish.
 */
export function endInstance(step: Step, ending: PendingEnding): void {
  const { state, process, engine } = step;
  const runsListeners = process.listensToInterruptions && !isEnding(state);
  interruptChildren(step, state.root);
  if (!runsListeners || !engine.listeners.beforeEnding(step, ending)) step.emit(ending);
}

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

/** For a token whose work is done, and which no boundary event may interrupt any more. */
export function closeAllWaits(step: Step, token: Token): void {
  closeInnerWaits(step, token);
  if (token.role !== 'process') for (const wait of token.waits ?? []) closeWait(step, wait);
}

/** Closes the waits of a token's own work. Those of boundary events and of the instance stay. */
export function closeInnerWaits(step: Step, token: Token): void {
  for (const wait of token.waits ?? []) {
    const isForInstance =
      wait.kind === 'subscription' && ['record', 'key'].includes(wait.topic) && wait.key !== '';
    const isAttached = step.process.elements.get(wait.elementId)?.kind === 'boundaryEvent';
    if (!isForInstance && !isAttached) closeWait(step, wait);
  }
}
