import { type LogRecord, readSnapshots, readTails, type Sql } from '@millrace/store';
import { LRUCache } from 'lru-cache';
import type { StreamKind, StreamState } from './kinds';
import { Stream } from './stream';

/**
 * Streams are taken out to be worked on, and put back once their changes are stored. So a state
 * that is ahead of the log is never seen again.
 */
export class StreamCache<State extends StreamState> {
  private readonly streams = new LRUCache<string, Stream<State>>({
    max: 25_000,
    maxSize: 128 * 1024 * 1024,
    sizeCalculation: (stream) => stream.bytes,
  });

  /** They never change again, so need no second look. One who waits for an end reads it at once. */
  private readonly ended = new LRUCache<string, Stream<State>>({
    max: 500,
    maxSize: 16 * 1024 * 1024,
    sizeCalculation: (stream) => stream.bytes,
  });

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly sql: Sql,
  ) {}

  /**
   * Any replica may have written to a stream. So each is brought up to date with the log, unless it
   * has reached the version that is wanted of it. One that cannot be replayed gives its error.
   */
  async takeOut(wanted: Map<string, number>): Promise<Map<string, Stream<State> | Error>> {
    const taken = new Map<string, Stream<State> | Error>();
    const versions = new Map<string, number>();
    const missing: string[] = [];
    for (const [id, version] of wanted) {
      const stream = take(this.streams, id) ?? take(this.ended, id) ?? Stream.of(this.kind, id);
      const { state } = stream;
      taken.set(id, stream);
      if (state.version >= version || (state.version > 0 && this.kind.hasEnded(state))) continue;
      versions.set(id, state.version);
      if (state.version === 0) missing.push(id);
    }
    for (const snapshot of await readSnapshots(this.sql, missing, this.kind.snapshotFormat)) {
      taken.set(snapshot.id, Stream.of(this.kind, snapshot.id, snapshot));
      versions.set(snapshot.id, snapshot.version);
    }
    for (const record of await readTails(this.sql, versions)) replay(taken, record);
    return taken;
  }

  putBack(stream: Stream<State>): void {
    const { state } = stream;
    if (state.version > 0) {
      (this.kind.hasEnded(state) ? this.ended : this.streams).set(state.id, stream);
    }
  }
}

function replay<State extends StreamState>(
  streams: Map<string, Stream<State> | Error>,
  record: LogRecord,
): void {
  const stream = streams.get(record.stream_id);
  try {
    if (stream instanceof Stream) stream.replay(record);
  } catch (error) {
    streams.set(record.stream_id, error instanceof Error ? error : new Error(String(error)));
  }
}

function take<Value extends object>(cache: LRUCache<string, Value>, id: string): Value | undefined {
  const value = cache.peek(id);
  if (value) cache.delete(id);
  return value;
}
