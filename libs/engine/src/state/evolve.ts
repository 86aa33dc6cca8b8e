import type { Effect, StreamEvent } from '@millrace/contracts';
import type { Facts } from '../events';
import type { Appliers, Effects } from './applier';
import { batchAppliers } from './appliers/batch';
import { dispatchAppliers } from './appliers/dispatch';
import { instanceAppliers } from './appliers/instance';
import { tokenAppliers } from './appliers/token';
import { waitAppliers } from './appliers/wait';
import { workAppliers } from './appliers/work';
import type { InstanceState, State } from './state';

type Applier = (state: State, event: never, effects: Effects) => void;

const FIRST_VERSIONS: Appliers<Facts> = {
  ...instanceAppliers,
  ...tokenAppliers,
  ...waitAppliers,
  ...dispatchAppliers,
  ...batchAppliers,
  ...workAppliers,
};

/** By version and type. A changed event gets a new applier here, beside the old one. */
const APPLIERS = new Map([[1, new Map<string, Applier>(Object.entries(FIRST_VERSIONS))]]);

/** Folds one event into the state, in place, and adds its effects to `effects` if given. */
export function fold(state: InstanceState, event: StreamEvent, effects: Effects): void {
  const applier = APPLIERS.get(event.v)?.get(event.type);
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
  fold(state, event, undefined);
  return state;
}

/** As `evolve`, and tells what the event means for the world outside. */
export function apply(state: InstanceState, event: StreamEvent): Effect[] {
  const effects: Effect[] = [];
  fold(state, event, effects);
  return effects;
}
