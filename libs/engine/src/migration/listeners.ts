import type { CatchingElement, Process } from '@millrace/bpmn';
import { isApproach } from '../batch/approach';
import { eventsAfter } from '../elements/event-based-gateway';
import { incidentsOf } from '../lifecycle/incidents';
import { isWaitingForCluster } from '../state/batch/membership';
import { renaming } from '../state/migrate';
import { isHeld } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { isListening } from '../triggers/listener';

export interface Changes {
  dropped: OpenWait[];
  added: { token: number; events: CatchingElement[] }[];
}

/**
 * An event keeps its waits if both versions have it in the same place with the same types of
 * trigger, so a timer keeps its due time. The waits of other events are closed, and waits are
 * opened for new events.
 */
export function planChanges(step: Step, to: Process, mapping: Record<string, string>): Changes {
  const rename = renaming(mapping);
  const changes: Changes = { dropped: [], added: [] };
  for (const token of step.state.tokens.values()) {
    const before = listenedFor(step.process, token, token.elementId);
    const after = listenedFor(to, token, rename(token.elementId));
    const successorOf = (event: CatchingElement): CatchingElement | undefined =>
      after.find((each) => each.id === rename(event.id) && isAlike(each, event));

    const kept = before.filter(successorOf).map((event) => event.id);
    for (const wait of token.waits ?? []) {
      if (isApproach(wait) || (isListening(wait) && !kept.includes(wait.elementId))) {
        changes.dropped.push(wait);
      }
    }
    const events = after.filter((event) => !kept.some((id) => rename(id) === event.id));
    if (events.length > 0) changes.added.push({ token: token.id, events });
  }
  return changes;
}

function isAlike(a: CatchingElement, b: CatchingElement): boolean {
  const signature = (event: CatchingElement): string =>
    JSON.stringify([
      event.kind,
      event.needsAll,
      event.triggers.map((each) => [each.type, 'name' in each && nameOf(each.name)]),
    ]);
  const nameOf = (name: string | { text: string }): string =>
    typeof name === 'string' ? name : name.text;
  return signature(a) === signature(b);
}

/** The events that a token listens for at this element of this process, given its current stage. */
function listenedFor(process: Process, token: Token, elementId: string): CatchingElement[] {
  const stages = incidentsOf(token).map((incident) => incident.stage);
  const stuckAt = (...some: string[]): boolean => stages.some((stage) => some.includes(stage));
  if (token.role === 'compensation' || isHeld(token)) return [];
  if (stuckAt('enter', 'caught', 'prepare', 'listen')) return [];

  const element = token.role === 'process' ? undefined : process.elements.get(elementId);
  const boundary = token.index === undefined ? (element?.boundaryEvents ?? []) : [];
  if (
    token.role === 'loop' ||
    token.stopped ||
    isWaitingForCluster(token) ||
    stuckAt('perform', 'return', 'finish', 'leave')
  ) {
    return [...boundary];
  }
  if (!element) return [...process.contents.handlerStarts];
  if (element.kind === 'eventBasedGateway') return eventsAfter(element);
  return [...boundary, ...('needsAll' in element ? [element] : element.contents.handlerStarts)];
}
