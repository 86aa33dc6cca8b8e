/** Makes a token wait for events: its own, its boundary events, or its event sub-processes. */
import type { CatchingElement, ExpressionScope, Trigger } from '@millrace/bpmn';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import { scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { checkConditionsOf } from './condition';
import { type Listener, listenerFieldsOf, type WaitOpener, waitsFor } from './listener';
import { recordsOf } from './record-change';
import { subscriptionFor } from './subscription';
import { timerFor } from './timer';

export function listenFor(step: Step, owner: Token, events: readonly CatchingElement[]): void {
  if (events.length === 0) return;
  open(step, openersFor(step, owner, events));
  checkConditionsOf(step, owner);
}

/** Waits for the remaining triggers of a parallel multiple event after one has occurred. */
export function listenForRest(
  step: Step,
  owner: Token,
  event: CatchingElement,
  occurred: number,
): void {
  const rest = [...event.triggers.keys()].filter((index) => index !== occurred);
  open(step, openersOfTriggers(step, owner, event, rest));
  checkConditionsOf(step, owner);
}

/** Evaluates everything before anything is opened, so that a failure leaves nothing half done. */
export function openersFor(
  step: Step,
  owner: Token,
  events: readonly CatchingElement[],
  isAgain = false,
): WaitOpener[] {
  const scope = scopeOf(step, owner);
  return events.flatMap((event) => {
    try {
      return event.triggers.flatMap((trigger, index) => {
        return openerFor(step, { owner, event, index }, trigger, scope, isAgain) ?? [];
      });
    } catch (error) {
      if (!(error instanceof IncidentCause) || event.id === owner.elementId) throw error;
      throw new IncidentCause(error.code, `At the event "${event.id}": ${error.message}`, event.id);
    }
  });
}

/** Like `openersFor`, for only the triggers with these indexes. */
export function openersOfTriggers(
  step: Step,
  owner: Token,
  event: CatchingElement,
  indexes: readonly number[],
): WaitOpener[] {
  const scope = scopeOf(step, owner);
  return event.triggers.flatMap((trigger, index) =>
    indexes.includes(index)
      ? (openerFor(step, { owner, event, index }, trigger, scope, false) ?? [])
      : [],
  );
}

export function open(step: Step, openers: readonly WaitOpener[]): void {
  for (const opener of openers) step.emit(opener(step.nextWaitId()));
}

/** The boundary events and event sub-process starts that a token listens for while it works. */
export function attachedEventsOf(step: Step, token: Token): CatchingElement[] {
  if (token.role === 'listener') return [];
  const hasBoundary = token.role !== 'process' && token.index === undefined;
  const isRunning = token.role !== 'loop' && !token.stopped && (token.children?.size ?? 0) > 0;
  if (token.role === 'compensation') return [];
  return [
    ...(hasBoundary ? step.elementOf(token).boundaryEvents : []),
    ...(isRunning ? step.contentsOf(token).handlerStarts : []),
  ];
}

/** Listens again for the parallel multiple events that have fired, and checks the conditions. */
export function watch(step: Step, owner: Token): Next {
  const spent = attachedEventsOf(step, owner).filter(
    (event) => event.needsAll && waitsFor(owner, event).length === 0,
  );
  open(step, openersFor(step, owner, spent, true));
  checkConditionsOf(step, owner);
  return undefined;
}

function openerFor(
  step: Step,
  listener: Listener,
  trigger: Trigger,
  scope: ExpressionScope,
  isAgain: boolean,
): WaitOpener | undefined {
  switch (trigger.type) {
    case 'timer':
      return timerFor(step, listener, trigger, scope);
    case 'message':
    case 'signal':
    case 'email':
      return subscriptionFor(step, listener, trigger, scope);
    case 'conditional': {
      const type = recordsOf(listener.event)?.type;
      if (type !== undefined && type !== step.state.target?.type) {
        const subject = { topic: 'record', name: type, key: '' } as const;
        return (id) => ({
          type: 'SubscriptionOpened',
          ...listenerFieldsOf(listener),
          subscriptionId: id,
          ...subject,
        });
      }
      // A condition that has just fired must become false before it can fire again.
      const holds = isAgain || undefined;
      return (id) => ({
        type: 'ConditionWatched',
        ...listenerFieldsOf(listener),
        conditionId: id,
        holds,
      });
    }
    default:
      // Errors, escalations and similar triggers need no wait. Their thrower finds the handler.
      return undefined;
  }
}
