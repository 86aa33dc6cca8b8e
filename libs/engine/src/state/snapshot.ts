import type { Json, JsonObject, Variables } from '@millrace/contracts';
import { isHeld } from './scopes';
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

/** Raise it whenever the form changes. A host replays the log rather than read another version. */
export const SNAPSHOT_VERSION = 1;

export type Snapshot = JsonObject;

/** Maps are lists of pairs, which keep their order whatever the keys are. */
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

/** The snapshot shares nothing with the state, and leaves out the indexes. */
export function toSnapshot(state: InstanceState): Snapshot {
  const { root, tokens, waits, written, incidents, signals, members, nested, ...data } =
    state as State;
  const stored: Stored = {
    ...data,
    tokens: [...tokens.values()].map(store),
    waits: [...waits.values()],
    written: [...written],
  };
  return copy(stored) as Snapshot;
}

export function fromSnapshot(snapshot: unknown): InstanceState {
  const { tokens, waits, written, ...data } = copy(snapshot) as Stored;
  const state: State = { ...emptyState(data.id), ...data, written: new Set(written) };
  for (const stored of tokens) restore(state, stored);
  for (const wait of waits) index(state, wait);
  return state;
}

function store(token: TokenState): StoredToken {
  const { parent, variables, fired, mails, children, waits, occupied, held, watchers, ...data } =
    token;
  return {
    ...data,
    // Indexing the waits counts the decisions again.
    member: data.member && { ...data.member, decisions: 0 },
    scope: parent?.id,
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
  if (isHeld) hold(token);
  if (token.member && token.member.status !== 'left') state.members.set(token.member.id, token);
}

function copy(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value));
}
