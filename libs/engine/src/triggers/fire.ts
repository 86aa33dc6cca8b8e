import type { CatchingElement, Element } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { putToken, scheduleJoinCheck } from '../lifecycle/flows';
import { interrupt, stopScope } from '../lifecycle/interruption';
import { complete, run } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { unlessEmpty, write } from '../step/variables';
import { waitsFor } from './listener';
import { recordsTopicOf } from './records-topic';

export function eventOf(step: Step, wait: OpenWait): CatchingElement {
  return step.elementOf(wait) as CatchingElement;
}

/** Whether the event keeps waiting after one of its triggers has occurred. */
export function repeats(event: Element): boolean {
  // A timer whose job lists records keeps waiting, because the job may return an empty list.
  if (recordsTopicOf(event)) return true;
  return 'interrupts' in event && !event.interrupts && !event.needsAll;
}

/** Handles one trigger of an event. The caller has already closed or renewed the wait. */
export function triggered(step: Step, wait: OpenWait, payload?: Variables): void {
  const owner = step.token(wait.token);
  const event = eventOf(step, wait);
  if (event.needsAll && waitsFor(owner, event).length > 0) {
    if (payload) write(step, owner, payload, event.id);
    return;
  }
  fire(step, owner, event, payload);
  if (event.needsAll && 'interrupts' in event && !event.interrupts) run(step, owner, 'watch');
}

/**
 * Fires an event. `owner` is the token that waited for it: at the event itself, at the activity
 * that it is attached to, in the scope of its event sub-process, or at the gateway before it.
 */
export function fire(step: Step, owner: Token, event: CatchingElement, payload?: Variables): void {
  const scope = step.parentOf(owner);
  if (event.kind === 'boundaryEvent') {
    if (event.interrupts) interrupt(step, owner);
    succeed(step, putToken(step, scope, event), payload);
  } else if (event.kind === 'startEvent' && event.parent) {
    // The token that waits for the list keeps the scope from ending.
    if (event.records?.topic) return step.schedule(putToken(step, owner, event), 'perform');
    if (event.interrupts) stopScope(step, owner);
    const entry = event.records ? { variables: payload } : { payload: unlessEmpty(payload) };
    const token = putToken(step, owner, event.parent, entry);
    if (!step.engine.listeners.beforeSuccessor(step, token, 'enter')) step.schedule(token, 'enter');
  } else if (event.id === owner.elementId) {
    complete(step, owner, payload);
  } else {
    const flowId = event.incoming.find((flow) => flow.source.id === owner.elementId)?.id;
    // The gateway has no stage at which it leaves, so its end listeners run as if it was interrupted.
    if (step.process.listensToInterruptions) step.engine.listeners.beforeInterrupt(step, owner);
    step.emit({ type: 'ElementCompleted', elementId: owner.elementId, token: owner.id });
    scheduleJoinCheck(step, scope);
    succeed(step, putToken(step, scope, event, { flowId }), payload);
  }
}

function succeed(step: Step, token: Token, payload: Variables | undefined): void {
  if (step.engine.listeners.beforeSuccessor(step, token, 'caught', payload)) return;
  run(step, token, 'caught', payload);
}
