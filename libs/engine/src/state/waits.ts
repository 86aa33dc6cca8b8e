import type { Wait } from '@millrace/contracts';
import { type Effects, required, send } from './applier';
import { countDecision, onStepCancelled } from './batch/membership';
import { addTo, removeFrom } from './multimap';
import { sizeOfWait } from './sizes';
import type { State, TokenState, WaitState } from './state';
import { publishSummary } from './summary';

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
  return required(state.waits.get(id), kind ?? 'wait') as Extract<WaitState, { kind: Kind }>;
}

export function openWait(state: State, wait: WaitState, effects: Effects): void {
  state.lastWait++;
  index(state, wait);
  publishWait(state, wait, effects);
  if (wait.kind === 'incident' && state.incidents === 1) publishSummary(state, effects);
}

/** Tells the host of a new wait, or of a change to one. */
export function publishWait(state: State, wait: WaitState, effects: Effects): void {
  if (!effects || !isForHost(wait)) return;
  effects.push({ type: 'open', wait: forHost(wait, state.definitionId) });
}

export function unpublishWait(wait: WaitState, effects: Effects): void {
  if (effects && isForHost(wait)) effects.push({ type: 'close', kind: wait.kind, id: wait.id });
}

/** Removes a wait because the thing that it waited for has happened. */
export function endWait(state: State, wait: WaitState, effects: Effects): void {
  unindex(state, wait);
  unpublishWait(wait, effects);
  if (wait.kind === 'incident' && state.incidents === 0) publishSummary(state, effects);
}

/** Cancels a wait, notifies whoever was working on it, and gives back what it holds. */
export function closeWait(state: State, wait: WaitState, effects: Effects): void {
  endWait(state, wait, effects);
  if (wait.kind === 'call') {
    send(effects, { to: 'instance', instanceId: wait.childId, command: { type: 'terminate' } });
  } else if (wait.kind === 'step') {
    onStepCancelled(ownerOf(state, wait), wait.id, effects);
  } else if (wait.kind === 'subscription') {
    giveBack(state, wait, effects);
  }
}

function giveBack(
  state: State,
  { topic, name, key, messages = [] }: Extract<WaitState, { kind: 'subscription' }>,
  effects: Effects,
): void {
  if (topic === 'key') send(effects, { to: 'keyRelease', processKey: name, key });
  const isResumed = state.status === 'active';
  for (const { receipt, variables, chain } of messages) {
    const message = { name, key: key || undefined, variables, chain };
    send(effects, { to: 'messageReturn', returned: { receipt, message, isResumed } });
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
  return required(state.tokens.get(wait.token), 'token');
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
