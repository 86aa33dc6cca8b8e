import { isDeepStrictEqual } from 'node:util';
import { type Dispatch, type Effect, isClusterId } from '@millrace/contracts';
import {
  clusterStreams,
  instanceStreams,
  type StreamKind,
  type StreamState,
} from '@millrace/event-store';
import {
  checksumOf,
  describeUnreadable,
  eventsOf,
  findGap,
  findWrongHash,
  type LogRecord,
  NO_HASH,
  Projection,
  type Snapshot,
} from '@millrace/store';

export function kindOf(id: string): StreamKind<StreamState> {
  return isClusterId(id) ? clusterStreams : instanceStreams;
}

/**
 * Called for each dispatch of a record, with the beginning of the id that its outbox message had.
 */
export type OnDispatch = (dispatch: Dispatch, outboxId: string) => void;

/** The result of a replay, without the state. */
export interface Replayed {
  readonly id: string;
  /** The last version of the last valid record. */
  readonly version: number;
  readonly damage?: string;
  /** The definition that the stream is on, and the version before the record that put it there. */
  readonly definition?: { id: string; after: number };
  readonly isSnapshotRight: boolean;
  /** The rows and counts that are derived from the valid records. */
  readonly projection: Projection;
}

/** Replays one stream, and ignores everything from the first invalid record on. */
export class StreamReplay implements Replayed {
  /** After a record that could not be replayed, it may hold some of that record's events. */
  readonly state: StreamState;
  readonly projection = new Projection();
  version = 0;
  damage?: string;
  definition?: Replayed['definition'];
  isSnapshotRight = false;
  private readonly kind: StreamKind<StreamState>;
  private hash = NO_HASH;

  constructor(
    readonly id: string,
    private readonly onDispatch?: OnDispatch,
  ) {
    this.kind = kindOf(id);
    this.state = this.kind.initial(id);
  }

  get result(): Replayed {
    const { id, version, damage, definition, isSnapshotRight, projection } = this;
    return { id, version, damage, definition, isSnapshotRight, projection };
  }

  add(record: LogRecord): void {
    this.damage ??=
      findGap(record, this.version) ?? findWrongHash(record, this.hash) ?? this.apply(record);
  }

  /** Call it after adding the record that the snapshot claims to follow. */
  checkSnapshot(snapshot: Snapshot, record: LogRecord): void {
    if (snapshot.format !== this.kind.snapshotFormat) return;
    if (snapshot.hash !== record.hash || snapshot.org_id !== record.org_id) return;
    // 0.1.0 stored no checksum.
    if (snapshot.checksum !== null && snapshot.checksum !== checksumOf(snapshot)) return;
    this.isSnapshotRight = isSameJson(snapshot.state, this.kind.serialize(this.state));
  }

  private apply(record: LogRecord): string | undefined {
    let effects: Effect[];
    try {
      effects = this.fold(record);
    } catch (error) {
      return describeUnreadable(record, error);
    }
    if (this.state.version !== record.last_version) {
      return describeUnreadable(record, `its events do not end at version ${record.last_version}`);
    }
    this.projection.add(record, effects);
    for (const effect of effects) this.follow(effect);
    this.hash = record.hash;
    this.version = record.last_version;
    return undefined;
  }

  /** Dispatches are not collected, because each may carry all the variables. */
  private fold(record: LogRecord): Effect[] {
    const effects: Effect[] = [];
    let index = 0;
    for (const event of eventsOf(record)) {
      for (const effect of this.kind.apply(this.state, event)) {
        if (effect.type !== 'send') effects.push(effect);
        else this.onDispatch?.(effect.dispatch, outboxIdOf(record, index));
        index++;
      }
    }
    return effects;
  }

  private follow(effect: Effect): void {
    if (effect.type === 'close') {
      // Otherwise the projection would keep a deletion entry for every wait that the stream ever
      // had.
      const rows = this.projection.rowsOf(`${effect.kind}s`);
      if (rows.get(effect.id) === null) rows.delete(effect.id);
    } else if (effect.type === 'instance' || effect.type === 'cluster') {
      const id = effect.summary.definitionId;
      if (id !== this.definition?.id) this.definition = { id, after: this.version };
    }
  }
}

function outboxIdOf(record: LogRecord, effectIndex: number): string {
  return `${record.stream_id}:${record.first_version}:${effectIndex}`;
}

/** The same text is the usual case, and saves parsing two copies of a large state. */
function isSameJson(stored: string, replayed: string): boolean {
  try {
    return stored === replayed || isDeepStrictEqual(JSON.parse(stored), JSON.parse(replayed));
  } catch {
    return false;
  }
}
