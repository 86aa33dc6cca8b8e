import type { Caller, Outcome } from '@millrace/contracts';
import { eventsOf, hashOf, type LogRecord, NO_HASH, type Snapshot } from '@millrace/store';
import type { StreamKind, StreamState } from './kinds';

/** Reading this much of a log costs about as much as one more query. */
const MIN_BYTES_BETWEEN_SNAPSHOTS = 32 * 1024;

let nextSeq = 0;

/** Takes a run of numbers that rise with this machine's clock: one for each row of a record. */
function takeSeq(count: number): number {
  const first = Math.max(nextSeq, Date.now() * 1000);
  nextSeq = first + count + 1;
  return first;
}

/** A stream's state in memory, and its place in the log. */
export class Stream<State extends StreamState> {
  /** Undefined until it has a record. */
  orgId?: string;
  private hash = NO_HASH;
  private snapshotBytes = 0;
  private tailBytes = 0;

  private constructor(
    private readonly kind: StreamKind<State>,
    readonly state: State,
  ) {}

  static of<State extends StreamState>(
    kind: StreamKind<State>,
    id: string,
    snapshot?: Snapshot,
  ): Stream<State> {
    if (!snapshot) return new Stream(kind, kind.initial(id));
    const stream = new Stream(kind, kind.fromSnapshot(JSON.parse(snapshot.state) as never));
    stream.orgId = snapshot.org_id;
    stream.hash = snapshot.hash;
    stream.snapshotBytes = snapshot.state.length;
    return stream;
  }

  /** Roughly, and rather too much. */
  get bytes(): number {
    return this.snapshotBytes + this.tailBytes + 1;
  }

  replay(record: LogRecord): void {
    if (record.first_version !== this.state.version + 1) {
      throw new Error(`The log of ${this.state.id} lacks version ${this.state.version + 1}`);
    }
    for (const event of eventsOf(record)) this.kind.evolve(this.state, event);
    this.moveTo(record);
  }

  /** The record of an outcome that a decider has just folded into the state. */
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

  /** Due when the tail outweighs the last one, so snapshots cost at most what the log does. */
  snapshotIfDue(): Snapshot | undefined {
    const isDue = this.tailBytes >= Math.max(this.snapshotBytes, MIN_BYTES_BETWEEN_SNAPSHOTS);
    if (!isDue || this.orgId === undefined) return undefined;
    const state = JSON.stringify(this.kind.toSnapshot(this.state));
    this.snapshotBytes = state.length;
    this.tailBytes = 0;
    const { id, version } = this.state;
    return {
      id,
      org_id: this.orgId,
      format: this.kind.snapshotFormat,
      version,
      hash: this.hash,
      state,
    };
  }

  private moveTo(record: LogRecord): void {
    this.orgId = record.org_id;
    this.hash = record.hash;
    this.tailBytes += record.events.length;
  }
}
