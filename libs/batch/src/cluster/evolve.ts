import { type Effect, VersionTable } from '@millrace/contracts';
import { effectsOf } from './effects';
import {
  type ClusterEvent,
  type ClusterEventType,
  CURRENT_VERSIONS,
  type OldEventFields,
} from './events';
import { fold, unknownEvent } from './fold';
import type { ClusterState } from './state';

interface Applier<Event = never> {
  fold: (state: ClusterState, event: Event) => void;
  effectsOf: (state: ClusterState, event: Event) => Effect[];
}

type OldAppliers<Old> = {
  [Type in keyof Old]: { [Version in keyof Old[Type]]: Applier<Old[Type][Version]> };
};

export type ClusterEventTable = VersionTable<ClusterEventType, Applier>;

export const CURRENT_APPLIER: Applier = { fold, effectsOf };

/** When a type gets a new version, its released cases of `fold` and `effectsOf` move here. */
const OLD_APPLIERS: OldAppliers<OldEventFields> = {};

export const CLUSTER_EVENTS: ClusterEventTable = new VersionTable(
  CURRENT_VERSIONS,
  () => CURRENT_APPLIER,
  OLD_APPLIERS,
);

/** Folds one event into the state, in place. */
export function evolveCluster(state: ClusterState, event: ClusterEvent): ClusterState {
  evolveWith(CLUSTER_EVENTS, state, event);
  return state;
}

/** Like `evolveCluster`, and returns the event's effects. */
export function applyCluster(state: ClusterState, event: ClusterEvent): Effect[] {
  return applyWith(CLUSTER_EVENTS, state, event);
}

export function applyWith(
  table: ClusterEventTable,
  state: ClusterState,
  event: ClusterEvent,
): Effect[] {
  return evolveWith(table, state, event).effectsOf(state, event as never);
}

function evolveWith(table: ClusterEventTable, state: ClusterState, event: ClusterEvent): Applier {
  const applier = table.applierOf(event) ?? unknownEvent(event);
  applier.fold(state, event as never);
  state.version++;
  return applier;
}
