import { memoryLimits, type TimeSlice } from '@millrace/capacity';
import {
  type Database,
  isCorruption,
  isRejection,
  type LogRecord,
  readTails,
} from '@millrace/store';
import { StreamFold } from '../fold/stream-fold';
import type { FoldCache } from './fold-cache';
import { MAX_BYTES_IN_BATCH, measure, readStanding } from './reads';
import { type StreamRows, takeRows } from './stream-rows';
import { type Cursor, write } from './writer';

/** A stream's records in one page. */
interface Slice {
  id: string;
  org_id: string;
  records: LogRecord[];
}

/**
 * Projects one page of the log. Each stream is written once, in the state that the page leaves it
 * in. A stream that is large, in quarantine or fails in any way becomes pending instead.
 */
export class PageProjection {
  private stored: ReadonlyMap<string, number> = new Map();
  private streams: StreamRows[] = [];
  /** The folds to cache once their rows are written. */
  private running: StreamFold[] = [];
  private pending: { id: string; org_id: string }[] = [];

  constructor(
    private readonly database: Database,
    private readonly cursor: Cursor,
    private readonly cache: FoldCache,
    private readonly timeSlice: TimeSlice,
  ) {}

  /** `position` is where the cursor may move once the page is written. */
  async run(page: LogRecord[], position: number): Promise<void> {
    const slices = byStream(page);
    const { stored, setAside } = await readStanding(this.database, [...slices.keys()]);
    this.stored = stored;
    const needEarlier: Slice[] = [];
    for (const slice of slices.values()) {
      const { id, records } = slice;
      if ((records.at(-1)?.last_version ?? 0) <= (stored.get(id) ?? 0)) continue;
      const fold = (stored.has(id) && this.cache.take(id)) || new StreamFold(id);
      const next = records.filter((record) => record.last_version > fold.version);
      if (setAside.has(id) || records.some(({ events }) => events === '')) this.setAside(slice);
      else if (next[0]?.first_version === fold.version + 1) this.replay(fold, next, slice);
      else needEarlier.push(slice);
      if (this.timeSlice.isOver) await this.timeSlice.yieldIfOver();
    }
    await this.replayFromStart(needEarlier);
    await this.write(position);
  }

  private replay(fold: StreamFold, records: LogRecord[], slice: Slice): void {
    try {
      for (const record of records) fold.add(record);
      this.streams.push(takeRows(fold));
      if (!fold.hasEnded) this.running.push(fold);
    } catch {
      this.setAside(slice);
    }
  }

  private setAside({ id, org_id }: { id: string; org_id: string }): void {
    this.pending.push({ id, org_id });
  }

  /** For streams that began before the page and are not cached. It reads a page of them at a time. */
  private async replayFromStart(slices: Slice[]): Promise<void> {
    const sizes = await measure(this.database, slices.map(spanOf));
    let group: Slice[] = [];
    let bytes = 0;
    for (const slice of slices) {
      const size = sizes.get(slice.id) ?? 0;
      if (size > MAX_BYTES_IN_BATCH) {
        this.setAside(slice);
        continue;
      }
      group.push(slice);
      bytes += size;
      if (bytes < memoryLimits.page / 2) continue;
      await this.replayGroup(group);
      await this.write(0);
      group = [];
      bytes = 0;
    }
    await this.replayGroup(group);
  }

  private async replayGroup(slices: Slice[]): Promise<void> {
    let earlier: Map<string, Slice>;
    try {
      earlier = byStream(await readTails(this.database, slices.map(spanOf)));
    } catch (error) {
      if (!isCorruption(error)) throw error;
      return slices.forEach((slice) => this.setAside(slice));
    }
    for (const slice of slices) {
      const records = [...(earlier.get(slice.id)?.records ?? []), ...slice.records];
      this.replay(new StreamFold(slice.id), records, slice);
      if (this.timeSlice.isOver) await this.timeSlice.yieldIfOver();
    }
  }

  private async write(position: number): Promise<void> {
    const { database, cursor, streams, running, stored, pending: newlyPending } = this;
    this.streams = [];
    this.running = [];
    this.pending = [];
    if (streams.length + newlyPending.length === 0 && position <= cursor.position) return;
    try {
      const erased = await write(
        database,
        cursor,
        { streams, stored, newlyPending, position },
        this.timeSlice,
      );
      for (const fold of running) if (!erased.has(fold.id)) this.cache.put(fold);
    } catch (error) {
      if (!isRejection(error) || streams.length === 0) throw error;
      // PostgreSQL refuses one of the values. Writing the streams one by one finds it.
      this.pending = [...newlyPending, ...streams];
      await this.write(position);
    }
  }
}

function byStream(records: LogRecord[]): Map<string, Slice> {
  const slices = new Map<string, Slice>();
  for (const record of records) {
    const { stream_id: id, org_id } = record;
    const slice = slices.get(id);
    if (slice) slice.records.push(record);
    else slices.set(id, { id, org_id, records: [record] });
  }
  return slices;
}

/** The versions before the slice. */
function spanOf({ id, records }: Slice): { id: string; after: number; upTo: number } {
  return { id, after: 0, upTo: (records[0]?.first_version ?? 1) - 1 };
}
