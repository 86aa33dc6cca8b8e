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

export interface Turns {
  /** Runs a step between the projector's others. It throws if another writer has come between. */
  inTurn<T>(step: (cursor: Cursor) => Promise<T>): Promise<T>;
  noteProgress(): void;
}

/** Why a stream cannot be projected, or undefined if nothing is wrong. */
type Fault = string | undefined;

const KEEPS_CRASHING = 'Replaying it has ended the process repeatedly. The heap may be too small.';

/**
 * Projects a pending stream up to its head. Most of the replay runs between the projector's turns,
 * so a long history does not delay the searches of other orgs.
 */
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
  async run(id: string, turns: Turns): Promise<void> {
    // A large state may not fit into the heap beside the engine's copy.
    const mark = `history:${id}`;
    const isMarked = (await this.guard.mark([mark])).has(mark);
    const attempt = async (isExhausted: boolean): Promise<Fault> =>
      isExhausted ? KEEPS_CRASHING : this.project(id, turns);
    try {
      const reason = await (isMarked ? this.guard.alone(mark, attempt) : attempt(false));
      if (reason === undefined) return;
      const changes = { streams: [], stored: new Map(), noLongerPending: [id] };
      await turns.inTurn((cursor) => write(this.database, cursor, changes));
      this.log.warn({ streamId: id, reason }, 'A stream is out of date in the read models');
    } finally {
      await this.guard.clear([mark]);
    }
  }

  private async project(id: string, turns: Turns): Promise<Fault> {
    const { database, cache } = this;
    const { stored, setAside } = await turns.inTurn(() => readStanding(database, [id]));
    if (!setAside.has(id)) return undefined;
    const cached = cache.take(id, true);
    const fold = cached && cached.version === stored.get(id) ? cached : new StreamFold(id);

    const afterPage = async (): Promise<void> => {
      turns.noteProgress();
      if (fold.ended.bytes < memoryLimits.page / 4) return;
      const changes = { streams: [takeFullParts(fold)], stored };
      await turns.inTurn((cursor) => write(database, cursor, changes));
    };
    // The last turn takes the records that arrived meanwhile, which the log's passes have skipped.
    const finish = async (cursor: Cursor): Promise<void> => {
      await this.replay(fold);
      const streams = fold.version > 0 ? [takeRows(fold)] : [];
      const erased = await write(database, cursor, { streams, stored, noLongerPending: [id] });
      if (streams.length > 0 && !erased.has(id)) cache.put(fold, true);
    };
    const fault = await faultOf(this.replay(fold, afterPage));
    return fault ?? turns.inTurn((cursor) => faultOf(finish(cursor)));
  }

  private async replay(fold: StreamFold, afterPage?: () => Promise<void>): Promise<void> {
    const { id } = fold;
    const { last_version: upTo } = await readStreamEnd(this.database, id);
    const slice = new TimeSlice();
    while (fold.version < upTo) {
      const span = { id, after: fold.version, upTo };
      const records = await readTailPage(this.database, span, memoryLimits.page);
      // The stream was erased meanwhile.
      if (records.length === 0) return;
      for (const record of records) {
        fold.add(record);
        await slice.yieldIfOver();
      }
      await afterPage?.();
    }
  }
}

/** It throws any error that is not the stream's own. */
async function faultOf(work: Promise<void>): Promise<Fault> {
  try {
    await work;
    return undefined;
  } catch (error) {
    if (error instanceof UnreadableStream) return error.message;
    if (isCorruption(error)) return 'PostgreSQL cannot read one of its records.';
    if (isRejection(error)) return 'PostgreSQL refuses one of its values.';
    throw error;
  }
}
