import { addTo, removeFrom } from './multimap';
import { isHeld } from './scopes';
import type { State, TokenState } from './state';
import { addToken, hold, release, updateOccupancy } from './tokens';

/** Moves a token, with everything inside it, to another scope. */
export function reparent(state: State, token: TokenState, parent: TokenState): void {
  const wasHeld = isHeld(token);
  release(token);
  updateWatchers(token, removeFrom);
  reinsert(state, token, parent);
  updateWatchers(token, addTo);
  if (wasHeld) hold(token);
}

/** A snapshot lists the tokens in the order of their map, and each scope must precede its tokens. */
function reinsert(state: State, token: TokenState, parent: TokenState): void {
  updateOccupancy(state, token, -1);
  token.parent?.children?.delete(token);
  state.tokens.delete(token.id);
  addToken(state, token, parent);
  for (const child of [...(token.children ?? [])]) reinsert(state, child, token);
}

/** Each scope indexes the conditions that are watched anywhere inside it. */
function updateWatchers(token: TokenState, update: typeof addTo): void {
  for (const [elementId, waits] of token.watchers ?? []) {
    for (let scope = token.parent; scope; scope = scope.parent) {
      for (const wait of waits) update((scope.watchers ??= new Map()), elementId, wait);
    }
  }
}
