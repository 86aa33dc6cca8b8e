import { isDeepStrictEqual } from 'node:util';
import { isClusterId } from '@millrace/contracts';
import {
  clusterStreams,
  instanceStreams,
  type StreamKind,
  type StreamState,
} from '@millrace/service';
import {
  eventsOf,
  hashOf,
  type LogRecord,
  NO_HASH,
  type Projection,
  type Snapshot,
} from '@millrace/store';

/** Follows one stream through its records, and stops trusting it at the first that is wrong. */
export class StreamReplay {
  private readonly kind: StreamKind<StreamState>;
  private readonly state: StreamState;
  private hash = NO_HASH;
  damage?: string;
  isSnapshotRight: boolean;

  constructor(
    readonly id: string,
    private readonly projection: Projection,
    private readonly snapshot?: Snapshot,
  ) {
    this.kind = isClusterId(id) ? clusterStreams : instanceStreams;
    this.state = this.kind.initial(id);
    // One of another format is never read.
    this.isSnapshotRight = snapshot?.format !== this.kind.snapshotFormat;
  }

  get version(): number {
    return this.state.version;
  }

  add(record: LogRecord): void {
    this.damage ??= this.check(record) ?? this.apply(record);
  }

  private check(record: LogRecord): string | undefined {
    const expected = this.version + 1;
    if (record.first_version !== expected) {
      return `The record at version ${expected} is missing: the next begins at ${record.first_version}.`;
    }
    if (hashOf(record, this.hash) === record.hash) return undefined;
    return `The record at version ${expected} does not match its hash: it was changed or moved.`;
  }

  private apply(record: LogRecord): string | undefined {
    try {
      this.projection.add(
        record,
        eventsOf(record).flatMap((event) => this.kind.apply(this.state, event)),
      );
    } catch (error) {
      return `The record at version ${record.first_version} cannot be replayed: ${(error as Error).message}`;
    }
    this.hash = record.hash;
    if (this.snapshot?.version === this.version) {
      this.isSnapshotRight ||= this.matches(this.snapshot, record);
    }
    return undefined;
  }

  private matches(snapshot: Snapshot, record: LogRecord): boolean {
    const replayed: unknown = JSON.parse(JSON.stringify(this.kind.toSnapshot(this.state)));
    try {
      const isOfRecord = snapshot.hash === record.hash && snapshot.org_id === record.org_id;
      return isOfRecord && isDeepStrictEqual(JSON.parse(snapshot.state), replayed);
    } catch {
      return false;
    }
  }
}
