import { type Json, type JsonObject, sizeOf, type Variables } from '@millrace/contracts';
import { onTokenRestored } from './batch/membership';
import { isHeld } from './scopes';
import { addBytes, sizeOfToken, sum } from './sizes';
import {
  emptyState,
  type InstanceData,
  type InstanceState,
  newToken,
  type State,
  type TokenData,
  type TokenState,
  type WaitState,
} from './state';
import { addToken, hold, tokenOf } from './tokens';
import { index } from './waits';

/** Raise this when the format changes. A host ignores other versions and replays the log. */
export const SNAPSHOT_VERSION = 1;

export type Snapshot = JsonObject;

/** Maps are stored as lists of pairs, because those keep their order for any keys. */
interface StoredToken extends TokenData {
  scope?: number;
  given?: Variables;
  isHeld?: true;
  variables?: [string, Json][];
  fired?: [string, string[]][];
  mails?: [string, string][];
}

interface Stored extends InstanceData {
  tokens: StoredToken[];
  waits: WaitState[];
  written: string[];
}

/** The snapshot shares no objects with the state. */
export function toSnapshot(state: InstanceState): Snapshot {
  return JSON.parse(serializeState(state)) as Snapshot;
}

export function fromSnapshot(snapshot: unknown): InstanceState {
  return parseState(JSON.stringify(snapshot));
}

export function copyState(state: InstanceState): InstanceState {
  return parseState(serializeState(state));
}

/** A snapshot as JSON text. It leaves out the indexes. */
export function serializeState(state: InstanceState): string {
  const { root, tokens, waits, written, heldBytes, incidents, signals, members, nested, ...data } =
    state as State;
  const stored: Stored = {
    ...data,
    tokens: [...tokens.values()].map(store),
    waits: [...waits.values()],
    written: [...written],
  };
  return JSON.stringify(stored);
}

export function parseState(text: string): InstanceState {
  const { tokens, waits, written, ...data } = JSON.parse(text) as Stored;
  const state: State = { ...emptyState(data.id), ...data, written: new Set(written) };
  state.heldBytes = sum([...data.deferred, ...(data.postponed?.payloads ?? [])], sizeOf);
  for (const stored of tokens) restore(state, stored);
  for (const wait of waits) index(state, wait);
  return state;
}

/** Lists each field, because an object rest pattern is slow when there are many tokens. */
function store(token: TokenState): StoredToken & Record<keyof StoredToken, unknown> {
  const { variables, fired, mails, member } = token;
  return {
    id: token.id,
    elementId: token.elementId,
    role: token.role,
    since: token.since,
    flowId: token.flowId,
    index: token.index,
    payload: token.payload,
    stopped: token.stopped,
    loop: token.loop,
    // Indexing the waits counts the decisions again.
    member: member && { ...member, decisions: 0 },
    chosen: token.chosen,
    completions: token.completions,
    undo: token.undo,
    run: token.run,
    hasEnded: token.hasEnded,
    corrected: token.corrected,
    given: token.given,
    scope: token.parent?.id,
    isHeld: isHeld(token) || undefined,
    variables: variables && [...variables],
    fired: fired && [...fired],
    mails: mails && [...mails],
  };
}

function restore(state: State, stored: StoredToken): void {
  const { scope, isHeld, variables, fired, mails, ...data } = stored;
  const blank = scope === undefined ? state.root : newToken(data.id, '', data.role, 0);
  const token = Object.assign(blank, data);
  token.variables = variables && new Map(variables);
  token.fired = fired && new Map(fired);
  token.mails = mails && new Map(mails);
  if (scope !== undefined) addToken(state, token, tokenOf(state, scope));
  addBytes(state, token, sizeOfToken(token));
  if (isHeld) hold(token);
  onTokenRestored(state, token);
}
