import { memoryLimits } from '@millrace/capacity';
import type { Caller, Outcome } from '@millrace/contracts';
import {
  checksumOf,
  eventsOf,
  hashOf,
  type LogRecord,
  NO_HASH,
  type Snapshot,
} from '@millrace/store';
import type { StreamKind, StreamState } from './kinds';

/** Reading this much of a log costs about as much as one more query. */
const MIN_BYTES_BETWEEN_SNAPSHOTS = 32 * 1024;

let nextSeq = 0;

/**
 * Reserves a range of sequence numbers, one for each row of a record. They rise with this machine's
 * clock.
 */
function takeSeq(count: number): number {
  const first = Math.max(nextSeq, Date.now() * 1000);
  nextSeq = first + count + 1;
  return first;
}

/** The log of a stream cannot be replayed. The message says why, as a sentence. */
export class UnreadableStream extends Error {}

/** A stream's state in memory, and its place in the log. */
export class Stream<State extends StreamState> {
  /** Undefined until the stream has a record. */
  orgId?: string;
  /** The hash of the stream's last record. */
  hash = NO_HASH;
  private snapshotBytes = 0;
  private tailBytes = 0;

  private constructor(
    private readonly kind: StreamKind<State>,
    readonly state: State,
  ) {}

  static empty<State extends StreamState>(kind: StreamKind<State>, id: string): Stream<State> {
    return new Stream(kind, kind.initial(id));
  }

  /** Undefined if the snapshot is damaged. */
  static fromSnapshot<State extends StreamState>(
    kind: StreamKind<State>,
    snapshot: Snapshot,
  ): Stream<State> | undefined {
    if (snapshot.format !== kind.snapshotFormat) return undefined;
    if (snapshot.checksum !== checksumOf(snapshot)) return undefined;
    let stream: Stream<State>;
    try {
      stream = new Stream(kind, kind.parse(snapshot.state));
    } catch {
      return undefined;
    }
    stream.orgId = snapshot.org_id;
    stream.hash = snapshot.hash;
    stream.snapshotBytes = snapshot.state.length;
    return stream;
  }

  get version(): number {
    return this.state.version;
  }

  /** Applies a stored record. If this throws, the state is unusable. */
  replay(record: LogRecord): void {
    const version = this.version + 1;
    if (record.first_version !== version) {
      throw new UnreadableStream(`The record at version ${version} is missing.`);
    }
    if (record.hash !== hashOf(record, this.hash)) {
      throw new UnreadableStream(`The record at version ${version} does not match its hash.`);
    }
    try {
      for (const event of eventsOf(record)) this.kind.evolve(this.state, event);
    } catch (error) {
      throw new UnreadableStream(`At version ${version}: ${(error as Error).message}`);
    }
    this.moveTo(record);
  }

  /** Builds the log record for an outcome that a decider has just applied to the state. */
  record({ events, effects }: Outcome, caller: Caller, at: number): LogRecord {
    const record: LogRecord = {
      stream_id: this.state.id,
      org_id: caller.orgId,
      first_version: this.state.version - events.length + 1,
      last_version: this.state.version,
      at,
      seq: takeSeq(effects.length),
      actor: caller.actor,
      request_id: caller.requestId ?? null,
      events: JSON.stringify(events),
      hash: NO_HASH,
    };
    record.hash = hashOf(record, this.hash);
    this.moveTo(record);
    return record;
  }

  /**
   * A snapshot is due when the records since the last one are larger than it. So snapshots never
   * cost more to write than the log does.
   */
  snapshotIfDue(): Snapshot | undefined {
    const isDue = this.tailBytes >= Math.max(this.snapshotBytes, MIN_BYTES_BETWEEN_SNAPSHOTS);
    // The text of a larger state might not fit into the heap. Its log is replayed in pages instead.
    const fits = this.kind.sizeOf(this.state) <= memoryLimits.streamCache;
    if (!isDue || !fits || this.orgId === undefined) return undefined;
    const state = this.kind.serialize(this.state);
    this.snapshotBytes = state.length;
    this.tailBytes = 0;
    const { id, version } = this.state;
    const format = this.kind.snapshotFormat;
    const snapshot = { id, org_id: this.orgId, format, version, hash: this.hash, state };
    return { ...snapshot, checksum: checksumOf(snapshot) };
  }

  private moveTo(record: LogRecord): void {
    this.orgId = record.org_id;
    this.hash = record.hash;
    this.tailBytes += record.events.length;
  }
}
