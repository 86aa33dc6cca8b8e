import * as batch from '@millrace/batch';
import {
  type Effect,
  isClusterId,
  type Outcome,
  streamOf,
  type StreamEvent,
} from '@millrace/contracts';
import * as engine from '@millrace/engine';
import { expect } from 'vitest';
import type { MemoryHost } from '../src';

/** What instances and clusters have in common. */
interface Kind<State> {
  initial(id: string): State;
  evolve(state: State, event: never): State;
  apply(state: State, event: never): Effect[];
  save(state: State): unknown;
  restore(snapshot: never): State;
}

const INSTANCE: Kind<engine.InstanceState> = {
  initial: engine.initialState,
  evolve: engine.evolve,
  apply: engine.apply,
  save: engine.toSnapshot,
  restore: engine.fromSnapshot,
};

const CLUSTER: Kind<batch.ClusterState> = {
  initial: batch.initialCluster,
  evolve: batch.evolveCluster,
  apply: batch.applyCluster,
  save: batch.toClusterSnapshot,
  restore: batch.fromClusterSnapshot,
};

const stored = (data: unknown): never => JSON.parse(JSON.stringify(data)) as never;

/** Stores logs and snapshots as JSON, as a database would, and checks each command against them. */
export class Auditor {
  private readonly logs = new Map<string, StreamEvent[]>();
  private readonly snapshots = new Map<string, unknown>();

  check(host: MemoryHost, id: string, outcome: Outcome): void {
    if (isClusterId(id)) {
      const cluster = host.clusters.get(id)!;
      this.checkReplay(CLUSTER, id, cluster, outcome);
      expect(cluster.members.size).toBeLessThanOrEqual(cluster.charter!.batch.maxSize);
      if (cluster.status === 'terminated') expectNoWaits(host, id);
    } else {
      const { definition, state } = host.instances.get(id)!;
      const restored = this.checkReplay(INSTANCE, id, state, outcome);
      const describe = (each: typeof state) => engine.describeInstance(definition.model, each);
      expectSame(describe(restored), describe(state));
      expect(state.heldBytes).toBe(engine.copyState(state).heldBytes);
      if (state.endedAt !== null) expectNoWaits(host, id);
    }
  }

  /** Live state = full replay = snapshot plus tail, and the tail has the same effects. */
  private checkReplay<State>(kind: Kind<State>, id: string, live: State, outcome: Outcome): State {
    const tail: never[] = stored(outcome.events);
    const log = [...(this.logs.get(id) ?? []), ...tail];
    this.logs.set(id, log);
    const snapshot = stored(kind.save(live));

    const replayed = log.reduce(
      (state, event) => kind.evolve(state, event as never),
      kind.initial(id),
    );
    expectSame(kind.save(replayed), snapshot);

    const before = this.snapshots.get(id);
    const restored = before ? kind.restore(before as never) : kind.initial(id);
    expectSame(
      tail.flatMap((event) => kind.apply(restored, event)),
      outcome.effects,
    );
    expectSame(kind.save(restored), snapshot);
    this.snapshots.set(id, snapshot);
    return restored;
  }
}

/** Comparing JSON text is much faster than a deep comparison, so it is tried first. */
function expectSame(actual: unknown, expected: unknown): void {
  if (JSON.stringify(actual) === JSON.stringify(expected)) return;
  expect(stored(actual)).toEqual(stored(expected));
}

function expectNoWaits(host: MemoryHost, streamId: string): void {
  expect([...host.waits.values()].filter(({ id }) => streamOf(id) === streamId)).toEqual([]);
}
