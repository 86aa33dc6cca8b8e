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

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly sql: Sql,
  ) {}

  /**
   * Each is brought up to date with the log, cached or not, for any replica may have written to it.
   * A stream that cannot be replayed gives its error, and does not fail the others.
   */
  async takeOut(
    ids: string[],
    isNew: (id: string) => boolean,
  ): Promise<Map<string, Stream<State> | Error>> {
    const taken = new Map<string, Stream<State> | Error>();
    const versions = new Map<string, number>();
    const missing: string[] = [];
    for (const id of ids) {
      if (isNew(id)) {
        taken.set(id, Stream.of(this.kind, id));
        continue;
      }
      const cached = this.streams.get(id);
      if (cached) this.streams.delete(id);
      else missing.push(id);
      taken.set(id, cached ?? Stream.of(this.kind, id));
      versions.set(id, cached?.state.version ?? 0);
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
    if (state.version > 0 && !this.kind.hasEnded(state)) this.streams.set(state.id, stream);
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
