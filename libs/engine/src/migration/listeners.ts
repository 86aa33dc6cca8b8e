/** Works out which waits for events a migration keeps, closes and opens. */
import type { CatchingElement, Process, Trigger } from '@millrace/bpmn';
import { isApproach } from '../batch/approach';
import { eventsAfter } from '../elements/event-based-gateway';
import { blockedStageOf } from '../lifecycle/incidents';
import type { Faults } from '../modification/faults';
import { isWaitingForCluster } from '../state/batch/membership';
import { isOutsideWork } from '../state/listener-runs';
import { isHeld } from '../state/scopes';
import type { InstanceState, OpenWait, Token } from '../state/state';
import { repeats } from '../triggers/fire';
import { isListening, waitsFor } from '../triggers/listener';
import { recordsOf } from '../triggers/record-change';
import type { Versions } from './versions';

export interface ListenerPlan {
  dropped: OpenWait[];
  /** Without `triggers`, all the triggers of the event are opened. */
  added: { token: number; event: CatchingElement; triggers?: number[] }[];
}

interface Planning {
  versions: Versions;
  resetsTimers: boolean;
  warnings: Faults;
  plan: ListenerPlan;
}

/**
 * An event keeps its waits if both versions have it in the same place with the same types of
 * trigger. Of these, a subscription is renewed if it has changed, and a timer goes on counting.
 * The waits of other events are closed, and waits are opened for new events.
 */
export function planListeners(
  state: InstanceState,
  dissolved: ReadonlySet<number>,
  options: Omit<Planning, 'plan'>,
): ListenerPlan {
  const planning: Planning = { ...options, plan: { dropped: [], added: [] } };
  const { versions, plan } = planning;
  for (const token of state.tokens.values()) {
    const after = dissolved.has(token.id)
      ? []
      : listenedFor(versions.to, token, versions.rename(token.elementId));
    const kept = new Set<string>();
    const continued = new Set<CatchingElement>();
    for (const event of listenedFor(versions.from, token, token.elementId)) {
      const successor = after.find(({ id }) => id === versions.rename(event.id));
      if (successor && isAlike(event, successor)) {
        kept.add(event.id);
        continued.add(successor);
        compareTriggers(planning, token, event, successor);
      } else if (successor && hasPartlyOccurred(token, event)) {
        const message = `"${event.id}" has other triggers now, so it waits again for all of them.`;
        planning.warnings.add(event.id, message);
      }
    }
    for (const wait of token.waits ?? []) {
      // The timer of a `timeout` listener goes on, and runs what the new version has in its place.
      const isTimeout =
        wait.elementId === token.elementId && versions.before(token)?.kind === 'userTask';
      const isGone = isListening(wait) && !isTimeout && !kept.has(wait.elementId);
      if (isGone || isApproach(wait)) plan.dropped.push(wait);
    }
    for (const event of after) {
      if (!continued.has(event)) plan.added.push({ token: token.id, event });
    }
  }
  return plan;
}

function isAlike(a: CatchingElement, b: CatchingElement): boolean {
  const typesOf = ({ triggers }: CatchingElement): string =>
    triggers.map(({ type }) => type).join();
  return a.kind === b.kind && a.needsAll === b.needsAll && typesOf(a) === typesOf(b);
}

function hasPartlyOccurred(token: Token, event: CatchingElement): boolean {
  return event.needsAll && waitsFor(token, event).length < event.triggers.length;
}

function compareTriggers(
  { versions, resetsTimers, warnings, plan }: Planning,
  token: Token,
  before: CatchingElement,
  after: CatchingElement,
): void {
  const waits = waitsFor(token, before);
  const triggers: number[] = [];
  for (const [index, trigger] of before.triggers.entries()) {
    const wait = waits.find((each) => (each.trigger ?? 0) === index);
    const hasChanged =
      subjectOf(before, trigger, versions.rename) !==
      subjectOf(after, after.triggers[index] as Trigger, (id) => id);
    let isRenewed = hasChanged && wait !== undefined;
    if (trigger.type === 'timer') {
      // A timer that has fired starts again only if the new version has another one.
      const isStartable = wait ? !wait.isWithheld : hasChanged && !before.needsAll;
      isRenewed = resetsTimers && isStartable;
      if (hasChanged && isStartable && !isRenewed) {
        warnings.add(after.id, describeKeptTimer(after.id, wait !== undefined));
      }
    }
    if (!isRenewed) continue;
    if (wait) plan.dropped.push(wait);
    triggers.push(index);
  }
  if (triggers.length > 0) plan.added.push({ token: token.id, event: after, triggers });
}

/** What is evaluated when a wait is opened. A condition is read from the model at each check. */
function subjectOf(
  event: CatchingElement,
  trigger: Trigger,
  rename: (id: string) => string,
): string {
  switch (trigger.type) {
    case 'message':
      return JSON.stringify([trigger.name.text, trigger.key?.text]);
    case 'signal':
      return trigger.name.text;
    case 'email':
      return JSON.stringify([
        trigger.replyTo && rename(trigger.replyTo),
        trigger.isRelatedToTarget,
      ]);
    case 'timer':
      return JSON.stringify([
        trigger.form,
        trigger.value.text,
        trigger.form === 'cycle' && repeats(event),
      ]);
    case 'conditional':
      return recordsOf(event)?.type ?? '';
    default:
      return '';
  }
}

function describeKeptTimer(id: string, isRunning: boolean): string {
  const kept = isRunning ? 'keeps its due time' : 'has already fired';
  return `The timer "${id}" has changed, but ${kept}. Migrate with reset_timers to start the new one.`;
}

/** The events that a token listens for at this element of this process, given its current stage. */
function listenedFor(process: Process, token: Token, elementId: string): CatchingElement[] {
  const stage = blockedStageOf(token) ?? '';
  const stuckAt = (...some: string[]): boolean => some.includes(stage);
  if (token.role === 'compensation' || isHeld(token)) return [];
  if (token.role === 'listener' || isOutsideWork(token)) return [];
  if (stuckAt('enter', 'caught', 'prepare', 'listen', 'attach')) return [];

  const element = token.role === 'process' ? undefined : process.elements.get(elementId);
  const boundary = token.index === undefined ? (element?.boundaryEvents ?? []) : [];
  if (
    token.role === 'loop' ||
    token.stopped ||
    isWaitingForCluster(token) ||
    stuckAt('open', 'perform', 'return', 'finish', 'leave')
  ) {
    return [...boundary];
  }
  if (!element) return [...process.contents.handlerStarts];
  // The token at such an event waits for a list of records, and its scope has the timer.
  if (element.kind === 'startEvent' && element.parent) return [];
  if (element.kind === 'eventBasedGateway') return eventsAfter(element);
  return [...boundary, ...('needsAll' in element ? [element] : element.contents.handlerStarts)];
}
