import { type Effects, required } from './applier';
import { onTokenRemoved } from './batch/membership';
import { placeOf } from './listener-runs';
import { addTo, removeFrom } from './multimap';
import type { State, TokenState } from './state';
import { closeWaitsOf } from './waits';

export function tokenOf(state: State, id = 0): TokenState {
  return required(state.tokens.get(id), 'token');
}

export function addToken(state: State, token: TokenState, parent: TokenState): void {
  token.parent = parent;
  state.tokens.set(token.id, token);
  (parent.children ??= new Set()).add(token);
  updateOccupancy(state, token, 1);
}

/** `completed` is true if the token did its work, and false if it was interrupted or merged. */
export function removeToken(
  state: State,
  token: TokenState,
  completed: boolean,
  effects: Effects,
): void {
  onTokenRemoved(state, token, effects);
  closeWaitsOf(state, token, effects);
  release(token);
  updateOccupancy(state, token, -1);
  token.parent?.children?.delete(token);
  state.tokens.delete(token.id);
  state.heldBytes -= token.bytes;
  emitTokenCount(state, token, -1, completed, effects);
}

export function emitTokenCount(
  state: State,
  token: TokenState,
  active: number,
  completed: boolean,
  effects: Effects,
): void {
  if (token.role !== 'element') return;
  effects?.push({
    type: 'count',
    definitionId: state.definitionId,
    elementId: token.elementId,
    active,
    completed: completed ? 1 : 0,
    durationMs: completed ? state.now - token.since : 0,
  });
}

export function updateOccupancy(state: State, token: TokenState, change: number): void {
  if (!token.parent || token.role === 'compensation') return;
  // While the listeners of a flow run, its token counts as being on that flow.
  if (token.run && token.run.point !== 'take') return;
  const place = placeOf(token);
  const occupied = (token.parent.occupied ??= new Map<string, number>());
  const total = (occupied.get(place) ?? 0) + change;
  if (total === 0) occupied.delete(place);
  else occupied.set(place, total);
  if (token.parent.role !== 'element') return;
  if (change > 0) addTo(state.nested, place, token);
  else removeFrom(state.nested, place, token);
}

export function hold(token: TokenState): void {
  const held = (required(token.parent, 'scope').held ??= new Map());
  if (!held.has(token.elementId)) held.set(token.elementId, new Map());
  addTo(held.get(token.elementId), token.flowId ?? '', token);
}

export function release(token: TokenState): void {
  const held = token.parent?.held;
  const flows = held?.get(token.elementId);
  if (!flows) return;
  removeFrom(flows, token.flowId ?? '', token);
  if (flows.size === 0) held?.delete(token.elementId);
}
