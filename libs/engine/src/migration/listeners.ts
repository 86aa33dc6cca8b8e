import type { CatchingElement, Process } from '@millrace/bpmn';
import { eventsAfter } from '../elements/event-based-gateway';
import { incidentsOf } from '../lifecycle/incidents';
import { renaming } from '../state/migrate';
import { isHeld } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { isListening } from '../triggers/listen';

export interface Changes {
  dropped: OpenWait[];
  added: { token: number; events: CatchingElement[] }[];
}

/**
 * An event that both versions have in the same place, with the same types of trigger, keeps its
 * waits: a timer goes on counting. The waits of other events are closed, and new events are armed.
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
      const isApproach = wait.kind === 'subscription' && wait.topic === 'approach';
      if (isApproach || (isListening(wait) && !kept.includes(wait.elementId))) {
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

/** The events that a token, as far as it has come, listens for at this element of this process. */
function listenedFor(process: Process, token: Token, elementId: string): CatchingElement[] {
  const stages = incidentsOf(token).map((incident) => incident.stage);
  const stuckAt = (...some: string[]): boolean => stages.some((stage) => some.includes(stage));
  if (token.role === 'compensation' || isHeld(token)) return [];
  if (stuckAt('enter', 'caught', 'prepare', 'listen')) return [];

  const element = token.role === 'process' ? undefined : process.elements.get(elementId);
  const boundary = token.index === undefined ? (element?.boundaryEvents ?? []) : [];
  const isOutside = token.member !== undefined && token.member.status !== 'released';
  if (
    token.role === 'loop' ||
    token.stopped ||
    isOutside ||
    stuckAt('perform', 'finish', 'leave')
  ) {
    return [...boundary];
  }
  if (!element) return [...process.contents.handlerStarts];
  if (element.kind === 'eventBasedGateway') return eventsAfter(element);
  return [...boundary, ...('needsAll' in element ? [element] : element.contents.handlerStarts)];
}
