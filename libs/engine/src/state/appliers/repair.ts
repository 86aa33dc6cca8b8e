import type { RepairEventFields } from '../../repair-events';
import { type Appliers, required } from '../applier';
import { reparent } from '../reparent';
import { addBytes, sizeOfCompletions, sizeOfToken } from '../sizes';
import { tokenOf } from '../tokens';
import { publishWait, waitOf } from '../waits';

export const repairAppliers: Appliers<RepairEventFields> = {
  VariablesCorrected(state, { scope, names }) {
    const token = tokenOf(state, scope);
    const corrected = new Map(token.corrected);
    for (const name of names) corrected.set(name, state.lastWait);
    token.corrected = [...corrected];
  },

  InstanceModified: () => undefined,

  IterationAdded(state, { token, repeats }) {
    const loop = required(tokenOf(state, token).loop, 'loop');
    if (repeats) {
      // The `ElementEntered` that follows counts it again.
      loop.started--;
      return;
    }
    loop.total = required(loop.total, 'loop') + 1;
    loop.outputs?.push(null);
  },

  ScopeReopened(state, { scope }) {
    tokenOf(state, scope).stopped = undefined;
  },

  TimerRescheduled(state, { timerId, dueAt }, effects) {
    const timer = waitOf(state, timerId, 'timer');
    timer.plannedAt ??= timer.dueAt;
    timer.dueAt = dueAt;
    timer.chain = undefined;
    publishWait(state, timer, effects);
  },

  TokenMoved(state, { token, scope }) {
    reparent(state, tokenOf(state, token), tokenOf(state, scope));
  },

  ScopeDissolved(state, event) {
    const scope = tokenOf(state, event.token);
    const parent = required(scope.parent, 'scope');
    for (const child of [...(scope.children ?? [])]) reparent(state, child, parent);
    if (!scope.completions) return;
    const bytes = sizeOfCompletions(scope.completions);
    parent.completions = [...(parent.completions ?? []), ...scope.completions];
    scope.completions = undefined;
    addBytes(state, scope, -bytes);
    addBytes(state, parent, bytes);
  },

  InstanceRestarted: () => undefined,

  /** Copies what the state changes in place, because an event never changes. */
  TokenRestored(state, event) {
    const { loop, chosen, fired, mails, completions, undo } = event;
    const token = tokenOf(state, event.token);
    token.loop = loop && { ...loop, outputs: loop.outputs?.slice() };
    token.stopped = event.stopped;
    token.chosen = chosen?.slice();
    token.fired = fired && new Map(fired);
    token.mails = mails && new Map(mails);
    token.completions = completions && structuredClone(completions);
    token.undo = undo && structuredClone(undo);
    addBytes(state, token, sizeOfToken(token) - token.bytes);
    state.lastToken = event.lastToken ?? state.lastToken;
  },
};
