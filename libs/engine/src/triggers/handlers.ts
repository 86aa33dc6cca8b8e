import { type CatchingElement, type CodedTrigger, type Element, textOf } from '@millrace/bpmn';
import { isOwnRun } from '../state/listener-runs';
import type { Token } from '../state/state';
import type { Step } from '../step/step';

export interface Handler {
  readonly owner: Token;
  readonly event: CatchingElement;
  readonly trigger: CodedTrigger;
}

interface Thrown {
  readonly type: CodedTrigger['type'];
  readonly code: string | undefined;
  readonly rootId: string | undefined;
}

/**
 * The nearest event that catches an error or an escalation from a token. In each scope an event
 * sub-process is nearer than a boundary event.
 */
export function findHandler(
  step: Step,
  thrower: Token,
  type: CodedTrigger['type'],
  code: string | undefined,
): Handler | undefined {
  const thrown = { type, code, rootId: rootIdOf(step.elementOf(thrower), type) };
  let inner: Token | undefined;
  const first = isOwnRun(thrower) ? thrower.parent : thrower;
  for (let owner = first; owner; inner = owner, owner = owner.parent) {
    if (owner.role === 'compensation' || owner.role === 'listener') continue;
    const hasBoundary = owner.role !== 'process' && owner.index === undefined;
    const handler =
      (inner && match(owner, handlersIn(step, owner, inner, type), thrown)) ??
      (hasBoundary ? match(owner, step.elementOf(owner).boundaryEvents, thrown) : undefined);
    if (handler) return handler;
  }
  return undefined;
}

function rootIdOf(thrower: Element, type: CodedTrigger['type']): string | undefined {
  const triggers = 'triggers' in thrower ? thrower.triggers : [];
  return triggers.find((each): each is CodedTrigger => each.type === type)?.rootId;
}

function handlersIn(step: Step, scope: Token, from: Token, type: string): CatchingElement[] {
  if (scope.role === 'loop' || scope.stopped) return [];
  // An error from an event sub-process goes up one level. An escalation can start a sibling.
  if (type === 'error' && step.elementOf(from).kind === 'eventSubProcess') return [];
  return step.contentsOf(scope).handlerStarts.filter((each) => each.parentId !== from.elementId);
}

/** A handler for the same code or the same error element wins over a catch-all, in any order. */
function match(
  owner: Token,
  events: readonly CatchingElement[],
  { type, code, rootId }: Thrown,
): Handler | undefined {
  let catchAll: Handler | undefined;
  for (const event of events) {
    for (const trigger of event.triggers) {
      if (trigger.type !== type) continue;
      if (rootId !== undefined && trigger.rootId === rootId) return { owner, event, trigger };
      if (!trigger.code) catchAll ??= { owner, event, trigger };
      else if (textOf(trigger.code.constant) === code) return { owner, event, trigger };
    }
  }
  return catchAll;
}
