import { memoryLimits, TimeSlice } from '@millrace/capacity';
import { UnreadableStream } from '@millrace/event-store';
import { CrashGuard } from '@millrace/platform';
import {
  type Database,
  isCorruption,
  isRejection,
  readStreamEnd,
  readTailPage,
} from '@millrace/store';
import type { Logger } from 'pino';
import { StreamFold } from '../fold/stream-fold';
import type { FoldCache } from './fold-cache';
import { readStanding } from './reads';
import { takeFullParts, takeRows } from './stream-rows';
import { type Cursor, write } from './writer';

/** Projects pending streams one at a time, page by page, up to their heads. */
export class PendingProjection {
  private readonly guard: CrashGuard;

  constructor(
    private readonly database: Database,
    private readonly cache: FoldCache,
    private readonly log: Logger,
  ) {
    this.guard = new CrashGuard(database);
  }

  /** A stream that cannot be projected keeps the row that it has, until it gets another record. */
  async run(id: string, cursor: Cursor, onProgress: () => void): Promise<void> {
    // A large state may not fit into the heap beside the engine's copy.
    const mark = `history:${id}`;
    const isMarked = (await this.guard.mark([mark])).has(mark);
    const attempt = async (isExhausted: boolean): Promise<string | undefined> =>
      isExhausted
        ? 'Replaying it has ended the process repeatedly. The heap may be too small.'
        : this.project(id, cursor, onProgress).then(() => undefined, explain);
    try {
      const reason = await (isMarked ? this.guard.alone(mark, attempt) : attempt(false));
      if (reason === undefined) return;
      this.log.warn({ streamId: id, reason }, 'A stream is out of date in the read models');
      await write(this.database, cursor, { streams: [], stored: new Map(), noLongerPending: [id] });
    } finally {
      await this.guard.clear([mark]);
    }
  }

  private async project(id: string, cursor: Cursor, onProgress: () => void): Promise<void> {
    const { database } = this;
    const { stored } = await readStanding(database, [id]);
    const { last_version: upTo } = await readStreamEnd(database, id);
    const cached = this.cache.take(id, true);
    const fold = cached && cached.version === stored.get(id) ? cached : new StreamFold(id);
    const slice = new TimeSlice();
    while (fold.version < upTo) {
      const span = { id, after: fold.version, upTo };
      const records = await readTailPage(database, span, memoryLimits.page);
      // The stream was erased meanwhile.
      if (records.length === 0) break;
      for (const record of records) {
        fold.add(record);
        await slice.yieldIfOver();
      }
      if (fold.ended.bytes > memoryLimits.page / 4) {
        await write(database, cursor, { streams: [takeFullParts(fold)], stored });
      }
      onProgress();
    }
    const streams = fold.version > 0 ? [takeRows(fold)] : [];
    const erased = await write(database, cursor, { streams, stored, noLongerPending: [id] });
    if (streams.length > 0 && !erased.has(id)) this.cache.put(fold, true);
  }
}

/** Says why a stream cannot be projected, and throws any error that is not the stream's own. */
function explain(error: unknown): string {
  if (error instanceof UnreadableStream) return error.message;
  if (isCorruption(error)) return 'PostgreSQL cannot read one of its records.';
  if (isRejection(error)) return 'PostgreSQL refuses one of its values.';
  throw error;
}
