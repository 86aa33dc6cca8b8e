/** Makes a token wait for events: its own, those on its boundary, or those of its handlers. */
import type { CatchingElement, ExpressionScope, Trigger } from '@millrace/bpmn';
import type { Fact } from '../events';
import type { Next } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { scopeOf } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { reviewConditionsOf } from './condition';
import { subscriptionFor } from './subscription';
import { timerFor } from './timer';

export interface Listener {
  readonly owner: Token;
  readonly event: CatchingElement;
  /** Which of the event's triggers. */
  readonly index: number;
}

/** The fact that opens a wait, once the wait has its id. */
export type Opening = (id: string) => Fact;

export function listenFor(step: Step, owner: Token, events: readonly CatchingElement[]): void {
  if (events.length === 0) return;
  open(step, openingsFor(step, owner, events));
  reviewConditionsOf(step, owner);
}

/** For a parallel multiple event, one of whose triggers has occurred already. */
export function listenForRest(
  step: Step,
  owner: Token,
  event: CatchingElement,
  occurred: number,
): void {
  const scope = scopeOf(step, owner);
  const openings = event.triggers.flatMap((trigger, index) =>
    index === occurred
      ? []
      : (openingFor(step, { owner, event, index }, trigger, scope, false) ?? []),
  );
  open(step, openings);
  reviewConditionsOf(step, owner);
}

/** Evaluates everything before anything is opened, so that a failure leaves nothing half done. */
export function openingsFor(
  step: Step,
  owner: Token,
  events: readonly CatchingElement[],
  isAgain = false,
): Opening[] {
  const scope = scopeOf(step, owner);
  return events.flatMap((event) => {
    try {
      return event.triggers.flatMap((trigger, index) => {
        return openingFor(step, { owner, event, index }, trigger, scope, isAgain) ?? [];
      });
    } catch (error) {
      if (!(error instanceof Obstacle) || event.id === owner.elementId) throw error;
      throw new Obstacle(error.code, `At the event "${event.id}": ${error.message}`, event.id);
    }
  });
}

export function open(step: Step, openings: readonly Opening[]): void {
  for (const opening of openings) step.emit(opening(step.nextWaitId()));
}

/** The fields that every fact about a listener has. */
export function placeOf({ owner, event, index }: Listener): {
  elementId: string;
  token: number;
  trigger?: number;
} {
  return { elementId: event.id, token: owner.id, trigger: index || undefined };
}

/** The waits that a token has for one event. */
export function waitsFor(owner: Token, event: { id: string }): OpenWait[] {
  return (owner.waits ?? []).filter((wait) => wait.elementId === event.id && isListening(wait));
}

export function isListening(wait: OpenWait): boolean {
  if (wait.kind === 'subscription') return wait.topic !== 'record' && wait.topic !== 'approach';
  return wait.kind === 'timer' || wait.kind === 'condition';
}

/** The boundary events and handlers that a token listens for beside its work. */
export function eventsBeside(step: Step, token: Token): CatchingElement[] {
  const hasBoundary = token.role !== 'process' && token.index === undefined;
  const isRunning = token.role !== 'loop' && !token.stopped && (token.children?.size ?? 0) > 0;
  if (token.role === 'compensation') return [];
  return [
    ...(hasBoundary ? step.elementOf(token).boundaryEvents : []),
    ...(isRunning ? step.contentsOf(token).handlerStarts : []),
  ];
}

/** Listens anew for the parallel multiple events that have fired, and looks at the conditions. */
export function watch(step: Step, owner: Token): Next {
  const spent = eventsBeside(step, owner).filter(
    (event) => event.needsAll && waitsFor(owner, event).length === 0,
  );
  open(step, openingsFor(step, owner, spent, true));
  reviewConditionsOf(step, owner);
  return undefined;
}

function openingFor(
  step: Step,
  listener: Listener,
  trigger: Trigger,
  scope: ExpressionScope,
  isAgain: boolean,
): Opening | undefined {
  switch (trigger.type) {
    case 'timer':
      return timerFor(step, listener, trigger, scope);
    case 'message':
    case 'signal':
    case 'email':
      return subscriptionFor(step, listener, trigger, scope);
    case 'conditional': {
      // One that has just fired must be false before it counts again.
      const holds = isAgain || undefined;
      return (id) => ({ type: 'ConditionWatched', ...placeOf(listener), conditionId: id, holds });
    }
    default:
      // Errors, escalations and the like are looked for when they are thrown.
      return undefined;
  }
}
