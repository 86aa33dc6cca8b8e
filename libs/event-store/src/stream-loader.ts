import { memoryLimits, TimeSlice } from '@millrace/capacity';
import {
  isCorruption,
  type LogRecord,
  type QuarantineRow,
  readSnapshots,
  readStatuses,
  readTailPage,
  readTails,
  removeSnapshot,
  type Sql,
  type StreamStatus,
} from '@millrace/store';
import type { Logger } from 'pino';
import type { StreamKind, StreamState } from './kinds';
import { Stream, UnreadableStream } from './stream';
import { StreamCache } from './stream-cache';

/**
 * A stream that needs more bytes than this is loaded outside the batches, so that it delays no
 * other.
 */
const MAX_BYTES_IN_BATCH = memoryLimits.page / 2;

/** For a stream in `quarantine`, the state is empty. */
export interface Ready<State extends StreamState> {
  is: 'ready';
  stream: Stream<State>;
  quarantine?: QuarantineRow;
}

export type Loaded<State extends StreamState> =
  | Ready<State>
  /** The batch has already read as many bytes as it may. */
  | { is: 'postponed' }
  /** The stream is large, or the first attempt to load it failed. `loadAlone` handles both. */
  | { is: 'slow' };

/**
 * The hashes of the streams' heads, as far as a batch knows them without a query. A hash was read
 * together with a job, or is empty for a stream that the batch creates.
 */
export type KnownHeads = Map<string, string | undefined>;

/** Brings states up to date with the log: from the cache, a snapshot, or the first record. */
export class StreamLoader<State extends StreamState> {
  private readonly cache: StreamCache<State>;

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly sql: Sql,
    private readonly log: Logger,
  ) {
    this.cache = new StreamCache(kind);
  }

  cachedHeadOf(id: string): string | undefined {
    return this.cache.headOf(id);
  }

  putBack(stream: Stream<State>): void {
    this.cache.putBack(stream);
  }

  forget(id: string): void {
    this.cache.takeOut(id);
  }

  /** Reads at most a page, with a few queries for all the streams together. */
  async loadBatch(heads: KnownHeads): Promise<Map<string, Loaded<State>>> {
    const loaded = new Map<string, Loaded<State>>();
    const copies = new Map<string, Stream<State>>();
    for (const [id, head] of heads) {
      const stream = this.cache.takeOut(id) ?? Stream.empty(this.kind, id);
      if (stream.hash === head) loaded.set(id, { is: 'ready', stream });
      else copies.set(id, stream);
    }

    const behind: Behind<State>[] = [];
    let bytes = 0;
    for (const status of await readStatuses(this.sql, copies, this.kind.snapshotFormat)) {
      const { id, missing } = status;
      const stream = this.usableCopy(copies.get(id), status);
      if (status.quarantine) {
        loaded.set(id, this.inQuarantine(status.quarantine));
      } else if (!missing) {
        loaded.set(id, { is: 'ready', stream });
      } else if (missing.is_long || missing.bytes > MAX_BYTES_IN_BATCH || isCutShort(status)) {
        this.cache.putBack(stream);
        loaded.set(id, { is: 'slow' });
      } else if (bytes + missing.bytes > memoryLimits.page) {
        this.cache.putBack(stream);
        loaded.set(id, { is: 'postponed' });
      } else {
        bytes += missing.bytes;
        behind.push({ stream, status });
      }
    }
    await this.catchUp(behind, loaded).catch((error: unknown) => {
      if (!isCorruption(error)) throw error;
      // Loading them one by one finds the stream whose value the database cannot read.
      for (const { status } of behind) loaded.set(status.id, { is: 'slow' });
    });
    return loaded;
  }

  /** Reads page by page. It throws `UnreadableStream` if even a replay from the start fails. */
  async loadAlone(id: string, ignoresQuarantine: boolean): Promise<Ready<State>> {
    const copy = this.cache.takeOut(id) ?? Stream.empty(this.kind, id);
    const status = await this.statusOf(copy);
    if (status.quarantine && !ignoresQuarantine) return this.inQuarantine(status.quarantine);
    try {
      if (isCutShort(status)) {
        const lost = `${status.version + 1} to ${status.missing?.listed_version}`;
        throw new UnreadableStream(`The records from version ${lost} are missing.`);
      }
      const stream = await this.loadFromBest(this.usableCopy(copy, status), status);
      return { is: 'ready', stream };
    } catch (error) {
      if (!(error instanceof UnreadableStream)) throw error;
      // Pages that were read before and after a failover or a salvage do not fit together. That is
      // no sign of damage, so the load starts again. A head that has only moved on changes nothing.
      const now = await this.statusOf(Stream.empty(this.kind, id));
      const isSameLog = now.hash === status.hash || now.version > status.version;
      if (now.epoch === status.epoch && isSameLog) throw error;
      return this.loadAlone(id, ignoresQuarantine);
    }
  }

  private inQuarantine(quarantine: QuarantineRow): Ready<State> {
    return { is: 'ready', stream: Stream.empty(this.kind, quarantine.id), quarantine };
  }

  private async statusOf(copy: Stream<State>): Promise<StreamStatus> {
    const { id } = copy.state;
    const [status] = await readStatuses(this.sql, new Map([[id, copy]]), this.kind.snapshotFormat);
    if (!status) throw new Error(`The database gave no status for ${id}`);
    return status;
  }

  /** A copy that is ahead of the log holds commits that the database has lost, and is dropped. */
  private usableCopy(copy: Stream<State> | undefined, status: StreamStatus): Stream<State> {
    const isUsable = copy && (!status.missing || copy.version < status.version);
    return isUsable ? copy : Stream.empty(this.kind, status.id);
  }

  private async catchUp(
    behind: Behind<State>[],
    loaded: Map<string, Loaded<State>>,
  ): Promise<void> {
    const streams = new Map(behind.map(({ stream, status }) => [status.id, stream]));
    const withSnapshot = behind.filter(({ status }) => status.missing?.snapshot_version);
    const spans = behind.map(({ stream, status }) => ({
      id: status.id,
      after: status.missing?.snapshot_version ?? stream.version,
      upTo: status.version,
    }));
    const [snapshots, records] = await Promise.all([
      readSnapshots(
        this.sql,
        withSnapshot.map(({ status }) => status.id),
      ),
      readTails(
        this.sql,
        spans.filter(({ after, upTo }) => after < upTo),
      ),
    ]);

    const slice = new TimeSlice();
    for (const snapshot of snapshots) {
      const stream = Stream.fromSnapshot(this.kind, snapshot);
      if (stream) streams.set(snapshot.id, stream);
      else streams.delete(snapshot.id);
      await slice.yieldIfOver();
    }
    for (const record of records) {
      const stream = streams.get(record.stream_id);
      if (stream && !tryReplay(stream, record)) streams.delete(record.stream_id);
      if (slice.isOver) await slice.yieldIfOver();
    }
    for (const { status } of behind) {
      const stream = streams.get(status.id);
      loaded.set(
        status.id,
        stream?.hash === status.hash ? { is: 'ready', stream } : { is: 'slow' },
      );
    }
  }

  /** Tries the cached copy, then the snapshot, and then the whole log. */
  private async loadFromBest(copy: Stream<State>, status: StreamStatus): Promise<Stream<State>> {
    if (!status.missing) return copy;
    const prefersSnapshot = status.missing.snapshot_version !== null || copy.version === 0;
    if (!prefersSnapshot && (await this.canReplay(copy, status))) return copy;
    const restored = await this.loadFromSnapshot(status);
    if (restored) return restored;
    const stream = Stream.empty(this.kind, status.id);
    await this.replay(stream, status);
    return stream;
  }

  private async loadFromSnapshot(status: StreamStatus): Promise<Stream<State> | undefined> {
    const [snapshot] = await readSnapshots(this.sql, [status.id]).catch((error: unknown) => {
      if (isCorruption(error)) return [];
      throw error;
    });
    if (!snapshot?.checksum || snapshot.format !== this.kind.snapshotFormat) return undefined;
    const stream = Stream.fromSnapshot(this.kind, snapshot);
    // Another replica may have stored the snapshot after the head was read.
    const head = stream && stream.version > status.version ? await this.statusOf(stream) : status;
    if (stream && (await this.canReplay(stream, head))) return stream;

    this.log.warn({ streamId: status.id }, 'A snapshot is unusable, so the log is replayed');
    // On a read-only database the snapshot stays, which only makes the next load slower.
    await removeSnapshot(this.sql, snapshot).catch(() => undefined);
    return undefined;
  }

  private async canReplay(stream: Stream<State>, head: StreamStatus): Promise<boolean> {
    try {
      await this.replay(stream, head);
      return true;
    } catch (error) {
      if (error instanceof UnreadableStream) return false;
      throw error;
    }
  }

  private async replay(stream: Stream<State>, head: StreamStatus): Promise<void> {
    const slice = new TimeSlice();
    while (stream.version < head.version) {
      const span = { id: head.id, after: stream.version, upTo: head.version };
      const records = await readTailPage(this.sql, span, memoryLimits.page).catch(
        (error: unknown) => {
          if (!isCorruption(error)) throw error;
          throw new UnreadableStream(
            `PostgreSQL cannot read a record after version ${span.after}.`,
          );
        },
      );
      if (records.length === 0) break;
      for (const record of records) {
        stream.replay(record);
        await slice.yieldIfOver();
      }
    }
    if (stream.hash === head.hash) return;
    throw new UnreadableStream(
      `The records after version ${stream.version} do not lead to its end.`,
    );
  }
}

interface Behind<State extends StreamState> {
  stream: Stream<State>;
  status: StreamStatus;
}

function isCutShort({ missing, version }: StreamStatus): boolean {
  return (missing?.listed_version ?? 0) > version;
}

function tryReplay(stream: Stream<StreamState>, record: LogRecord): boolean {
  try {
    stream.replay(record);
    return true;
  } catch {
    return false;
  }
}
