import { sizeOf } from '@millrace/contracts';
import type { TokenEventFields } from '../../events';
import { type Appliers, required } from '../applier';
import { recordCompensable, takeCompensable } from '../compensations';
import {
  addBytes,
  sizeOfCompletions,
  sizeOfOutput,
  sizeOfUndo,
  sizeOfVariables,
  sum,
} from '../sizes';
import { newToken, type State, type TokenState } from '../state';
import { addToken, emitTokenCount, hold, release, removeToken, tokenOf } from '../tokens';
import { assign } from './instance';

/** For events that only the history needs. */
const noStateChange = (): void => undefined;

export const tokenAppliers: Appliers<TokenEventFields> = {
  ElementEntered(state, event, effects) {
    const token = enter(state, event, 'element');
    token.index = event.index;
    token.payload = event.payload;
    token.given = event.variables;
    addBytes(state, token, sizeOfVariables(event.payload) + sizeOfVariables(event.variables));
    if (event.index !== undefined) required(token.parent?.loop, 'loop').started++;
    emitTokenCount(state, token, 1, false, effects);
  },

  ElementCompleted(state, event, effects) {
    const token = tokenOf(state, event.token);
    if (token.index !== undefined) {
      const body = required(token.parent, 'scope');
      const loop = required(body.loop, 'loop');
      loop.completed++;
      if (loop.outputs) {
        loop.outputs[token.index] = event.output ?? null;
        addBytes(state, body, sizeOfOutput(event.output));
      }
    }
    recordCompensable(state, token, event);
    removeToken(state, token, true, effects);
  },

  ElementInterrupted(state, event, effects) {
    removeToken(state, tokenOf(state, event.token), false, effects);
  },

  LoopEntered(state, event) {
    enter(state, event, 'loop').loop = { started: 0, completed: 0 };
  },

  LoopPlanned(state, { token, total, items, collects, chain }) {
    const outputs = collects && new Array<null>(total).fill(null);
    const body = tokenOf(state, token);
    body.loop = { started: 0, completed: 0, total, items, outputs, chain };
    addBytes(state, body, sizeOf(items));
  },

  LoopCompleted(state, event, effects) {
    const token = tokenOf(state, event.token);
    recordCompensable(state, token, event);
    removeToken(state, token, true, effects);
  },

  TokenHeld(state, event) {
    hold(tokenOf(state, event.token));
  },

  TokensMerged(state, { token, merged }, effects) {
    release(tokenOf(state, token));
    for (const id of merged) removeToken(state, tokenOf(state, id), false, effects);
  },

  ComplexGatewayFired(state, { scope, elementId, flowIds }) {
    (tokenOf(state, scope).fired ??= new Map()).set(elementId, flowIds);
  },

  ComplexGatewayReset(state, { scope, elementId, absorbed }, effects) {
    tokenOf(state, scope).fired?.delete(elementId);
    for (const id of absorbed) removeToken(state, tokenOf(state, id), false, effects);
  },

  ActivitiesChosen(state, { token, elementIds }) {
    tokenOf(state, token).chosen = elementIds.toReversed();
  },

  ScopeInterrupted(state, { scope, cancelled }) {
    const token = tokenOf(state, scope);
    token.stopped = cancelled ? 'cancelled' : 'interrupted';
    token.chosen = undefined;
    token.fired = undefined;
  },

  CompensationStarted(state, event) {
    const scopes = event.from.map((id) => tokenOf(state, id));
    const token = enter(state, event, 'compensation');
    token.undo = takeCompensable(state, scopes, event.activityId);
    addBytes(state, token, sum(token.undo, sizeOfUndo));
  },

  CompensationFinished(state, event, effects) {
    removeToken(state, tokenOf(state, event.token), true, effects);
  },

  ErrorThrown: noStateChange,
  ErrorCaught: noStateChange,
  EscalationThrown: noStateChange,
  EscalationCaught: noStateChange,

  EmailSent(state, { token, elementId, messageId }) {
    for (let scope = tokenOf(state, token).parent; scope; scope = scope.parent) {
      (scope.mails ??= new Map()).set(elementId, messageId);
    }
  },
};

function enter(
  state: State,
  event: TokenEventFields['LoopEntered'],
  role: TokenState['role'],
): TokenState {
  const parent = tokenOf(state, event.scope);
  const token = newToken(event.token, event.elementId, role, state.now);
  token.flowId = event.flowId;
  state.lastToken = event.token;
  addToken(state, token, parent);

  if (event.compensates !== undefined) {
    const undo = required(parent.undo?.pop(), 'compensation');
    addBytes(state, parent, -sizeOfUndo(undo));
    assign(state, token, undo.variables);
    token.completions = undo.completions;
    addBytes(state, token, sizeOfCompletions(undo.completions));
  } else if (event.flowId === undefined && parent.chosen?.at(-1) === event.elementId) {
    parent.chosen.pop();
  }
  return token;
}
