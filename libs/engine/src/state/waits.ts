import type { Wait } from '@millrace/contracts';
import { type Effects, present, send } from './applier';
import { addTo, removeFrom } from './multimap';
import { memberOf } from './scopes';
import { sizeOfWait } from './sizes';
import type { State, TokenState, WaitState } from './state';
import { announce } from './summary';

type HostWait = Extract<WaitState, { kind: Wait['kind'] }>;

const HOST_KINDS: ReadonlySet<string> = new Set([
  'job',
  'task',
  'timer',
  'subscription',
  'incident',
]);

function isForHost(wait: WaitState): wait is HostWait {
  return HOST_KINDS.has(wait.kind) && !wait.isWithheld;
}

export function waitOf<Kind extends WaitState['kind']>(
  state: State,
  id: string,
  kind?: Kind,
): Extract<WaitState, { kind: Kind }> {
  return present(state.waits.get(id), kind ?? 'wait') as Extract<WaitState, { kind: Kind }>;
}

export function openWait(state: State, wait: WaitState, effects: Effects): void {
  state.lastWait++;
  index(state, wait);
  show(state, wait, effects);
  if (wait.kind === 'incident' && state.incidents === 1) announce(state, effects);
}

/** Tells the host of a new wait, or of a change to one. */
export function show(state: State, wait: WaitState, effects: Effects): void {
  if (!effects || !isForHost(wait)) return;
  effects.push({ type: 'open', wait: forHost(wait, state.definitionId) });
}

export function hide(wait: WaitState, effects: Effects): void {
  if (effects && isForHost(wait)) effects.push({ type: 'close', kind: wait.kind, id: wait.id });
}

/** The wait has had what it waited for. */
export function endWait(state: State, wait: WaitState, effects: Effects): void {
  unindex(state, wait);
  hide(wait, effects);
  if (wait.kind === 'incident' && state.incidents === 0) announce(state, effects);
}

/** The wait is given up, and whoever was working on it is told. */
export function closeWait(state: State, wait: WaitState, effects: Effects): void {
  endWait(state, wait, effects);
  if (wait.kind === 'call') {
    send(effects, { to: 'instance', instanceId: wait.childId, command: { type: 'terminate' } });
  } else if (wait.kind === 'step') {
    const member = memberOf(ownerOf(state, wait))?.member;
    if (!member || member.status === 'left') return;
    member.owesRest = true;
    const request = { type: 'withdrawn', memberId: member.id, stepId: wait.id } as const;
    send(effects, { to: 'batching', request });
  }
}

export function closeWaitsOf(state: State, token: TokenState, effects: Effects): void {
  if (token.waits) for (const wait of token.waits) closeWait(state, wait, effects);
}

export function index(state: State, wait: WaitState): void {
  const token = ownerOf(state, wait);
  state.waits.set(wait.id, wait);
  state.heldBytes += sizeOfWait(wait);
  token.waits = token.waits ? [...token.waits, wait] : [wait];
  if (wait.kind === 'incident') state.incidents++;
  else if (wait.kind === 'decision') countDecision(token, 1);
  else if (wait.kind === 'subscription' && wait.topic === 'signal') {
    addTo(state.signals, wait.name, wait);
  } else if (wait.kind === 'condition') {
    for (let scope: TokenState | undefined = token; scope; scope = scope.parent) {
      addTo((scope.watchers ??= new Map()), wait.elementId, wait);
    }
  }
}

export function unindex(state: State, wait: WaitState): void {
  const token = ownerOf(state, wait);
  state.waits.delete(wait.id);
  state.heldBytes -= sizeOfWait(wait);
  token.waits =
    token.waits?.length === 1 ? undefined : token.waits?.filter((each) => each !== wait);
  if (wait.kind === 'incident') state.incidents--;
  else if (wait.kind === 'decision') countDecision(token, -1);
  else if (wait.kind === 'subscription' && wait.topic === 'signal') {
    removeFrom(state.signals, wait.name, wait);
  } else if (wait.kind === 'condition') {
    for (let scope: TokenState | undefined = token; scope?.watchers; scope = scope.parent) {
      removeFrom(scope.watchers, wait.elementId, wait);
    }
  }
}

function ownerOf(state: State, wait: WaitState): TokenState {
  return present(state.tokens.get(wait.token), 'token');
}

function countDecision(token: TokenState, change: number): void {
  const member = memberOf(token)?.member;
  if (member) member.decisions += change;
}

function forHost(wait: HostWait, definitionId: string): Wait {
  const { id, elementId } = wait;
  switch (wait.kind) {
    case 'job': {
      const { kind, topic, retries, headers, availableAt, errorMessage } = wait;
      const job: Wait = { kind, id, definitionId, elementId, topic, retries };
      if (headers) job.headers = headers;
      if (availableAt !== undefined) job.availableAt = availableAt;
      if (errorMessage !== undefined) job.errorMessage = errorMessage;
      return job;
    }
    case 'task': {
      const { kind, name, assignee, candidateGroups, candidateUsers, headers } = wait;
      const people = { assignee, candidateGroups, candidateUsers };
      return { kind, id, definitionId, elementId, name, ...people, ...(headers && { headers }) };
    }
    case 'timer':
      return { kind: 'timer', id, definitionId, elementId, dueAt: wait.dueAt };
    case 'subscription': {
      const { kind, topic, name, key } = wait;
      return { kind, id, definitionId, elementId, topic, name, key };
    }
    case 'incident':
      return {
        kind: 'incident',
        id,
        definitionId,
        elementId,
        code: wait.code,
        message: wait.message,
      };
  }
}
