import * as batch from '@millrace/batch';
import type { Effect, ServiceName, StreamEvent } from '@millrace/contracts';
import * as engine from '@millrace/engine';

export interface StreamState {
  readonly id: string;
  readonly version: number;
}

/** What `StreamHost` needs to know about a kind of stream: instances or clusters. */
export interface StreamKind<State extends StreamState> {
  /** The service that writes these streams, and all the rows that are derived from them. */
  service: ServiceName;
  initial(id: string): State;
  evolve(state: State, event: StreamEvent): unknown;
  apply(state: State, event: StreamEvent): Effect[];
  /** The id of the job that the event creates, if it creates one. */
  newJobOf?(event: StreamEvent): string | undefined;
  hasEnded(state: State): boolean;
  /** Whether the stream is between two slices of long-running work. */
  isBusy(state: State): boolean;
  /** Estimates the memory that the state takes, in bytes. */
  sizeOf(state: State): number;
  snapshotFormat: number;
  toSnapshot(state: State): unknown;
  /** Returns a snapshot of the state as JSON text. */
  serialize(state: State): string;
  parse(text: string): State;
}

export const instanceStreams: StreamKind<engine.InstanceState> = {
  service: 'instances',
  initial: engine.initialState,
  evolve: engine.evolve,
  apply: engine.apply,
  newJobOf: (event: engine.InstanceEvent) =>
    event.type === 'JobCreated' ? event.jobId : undefined,
  hasEnded: (state) => state.status !== 'active' && state.status !== 'suspended',
  isBusy: engine.isBusy,
  sizeOf: engine.sizeOfState,
  snapshotFormat: engine.SNAPSHOT_VERSION,
  toSnapshot: engine.toSnapshot,
  serialize: engine.serializeState,
  parse: engine.parseState,
};

export const clusterStreams: StreamKind<batch.ClusterState> = {
  service: 'batching',
  initial: batch.initialCluster,
  evolve: batch.evolveCluster,
  apply: batch.applyCluster,
  hasEnded: (state) => state.status === 'terminated',
  isBusy: () => false,
  sizeOf: batch.sizeOfCluster,
  snapshotFormat: 1,
  toSnapshot: batch.toClusterSnapshot,
  serialize: (state) => JSON.stringify(batch.toClusterSnapshot(state)),
  parse: (text) => batch.fromClusterSnapshot(JSON.parse(text) as batch.ClusterSnapshot),
};
