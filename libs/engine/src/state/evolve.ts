import { type Effect, type StreamEvent, VersionTable } from '@millrace/contracts';
import { CURRENT_VERSIONS, type EventFields, type OldEventFields } from '../events';
import type { Applier, Appliers, Effects, OldAppliers } from './applier';
import { dispatchAppliers } from './appliers/dispatch';
import { evaluationAppliers } from './appliers/evaluation';
import { instanceAppliers } from './appliers/instance';
import { listenerAppliers } from './appliers/listener';
import { repairAppliers } from './appliers/repair';
import { tokenAppliers } from './appliers/token';
import { waitAppliers } from './appliers/wait';
import { workAppliers } from './appliers/work';
import { batchAppliers } from './batch/appliers';
import type { InstanceState, State } from './state';

export const CURRENT_APPLIERS: Appliers<EventFields> = {
  ...instanceAppliers,
  ...tokenAppliers,
  ...waitAppliers,
  ...dispatchAppliers,
  ...batchAppliers,
  ...evaluationAppliers,
  ...workAppliers,
  ...repairAppliers,
  ...listenerAppliers,
};

/** When a type gets a new version, its released applier moves here unchanged. */
export const OLD_APPLIERS: OldAppliers<OldEventFields> = {
  // Version 2 only adds an optional field.
  ProcessCalled: { 1: dispatchAppliers.ProcessCalled },
  DecisionRequested: { 1: dispatchAppliers.DecisionRequested },
};

export const INSTANCE_EVENTS = new VersionTable<keyof EventFields, Applier>(
  CURRENT_VERSIONS,
  (type) => CURRENT_APPLIERS[type],
  OLD_APPLIERS,
);

/** Folds one event into the state, in place, and adds its effects to `effects` if given. */
export function fold(
  table: VersionTable<keyof EventFields, Applier>,
  state: InstanceState,
  event: StreamEvent,
  effects: Effects,
): void {
  const applier = table.applierOf(event);
  if (!applier) {
    throw new Error(
      `Event ${state.version + 1} of "${state.id}" is ${event.type} in version ${event.v}, ` +
        'which this release does not know. Upgrade Millrace.',
    );
  }
  const writable = state as State;
  writable.version++;
  writable.now = (event as { time?: number }).time ?? state.now;
  applier(writable, event as never, effects);
}

export function evolve(state: InstanceState, event: StreamEvent): InstanceState {
  fold(INSTANCE_EVENTS, state, event, undefined);
  return state;
}

/** Like `evolve`, and returns the event's effects. */
export function apply(state: InstanceState, event: StreamEvent): Effect[] {
  const effects: Effect[] = [];
  fold(INSTANCE_EVENTS, state, event, effects);
  return effects;
}
