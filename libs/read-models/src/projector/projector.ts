import { TimeSlice } from '@millrace/capacity';
import { type Database, Horizon, type PositionedRecord } from '@millrace/store';
import type { Logger } from 'pino';
import { FoldCache } from './fold-cache';
import { PageProjection } from './page-projection';
import { PendingProjection, type Turns } from './pending-projection';
import { listPending, readCursor, readPage } from './reads';
import { type Cursor, Superseded } from './writer';

/** While nobody asks, a large stream is replayed at most this often. */
const PENDING_PAUSE_MS = 60_000;
/** A request waits for a slice several times on its way, so background work takes short ones. */
const BACKGROUND_SLICE_MS = 1;
const BACKGROUND_PAUSE_MS = 2;
/** A pass that takes longer is falling behind, and then gets the usual slices. */
const BACKGROUND_PASS_MS = 5000;

export interface CatchUpOptions {
  /** The org of the query that waits. Other orgs' large streams are then left for later. */
  orgId?: string;
  /** Called after each batch. */
  onProgress?: () => void;
}

/** Brings the read models up to date with the log. Several may run at once, in any processes. */
export class Projector {
  private readonly cache = new FoldCache();
  private readonly pending: PendingProjection;
  private horizon: Horizon;
  /** As this projector last read or wrote it. The cache is valid only while that is still so. */
  private cursor?: Cursor;
  /** How often the cache was dropped, because another writer had come between two of its turns. */
  private resets = 0;
  private lastPending: Promise<unknown> = Promise.resolve();
  private lastStep: Promise<unknown> = Promise.resolve();
  /** The pass over the log that has not started yet, which all who ask now can share. */
  private nextPass?: Promise<void>;
  private readonly listeners = new Set<() => void>();
  private waitingQueries = 0;
  private isStopped = false;

  constructor(
    private readonly database: Database,
    log: Logger,
  ) {
    this.pending = new PendingProjection(database, this.cache, log);
    this.horizon = new Horizon(database);
  }

  /** Resolves once the read models hold everything that was committed before the call. */
  async catchUp({ orgId, onProgress }: CatchUpOptions = {}): Promise<void> {
    if (onProgress) this.listeners.add(onProgress);
    if (orgId !== undefined) this.waitingQueries++;
    try {
      await (this.nextPass ??= this.inTurn((cursor) => this.projectLog(cursor), true));
      await this.projectPending(orgId);
    } finally {
      if (onProgress) this.listeners.delete(onProgress);
      if (orgId !== undefined) this.waitingQueries--;
    }
  }

  /** Drops the cached state of erased streams. */
  forget(ids: readonly string[]): void {
    for (const id of ids) this.cache.take(id, true);
  }

  /** Ends the work after its current batch. Those who wait for it get an error. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await this.lastPending;
    await this.lastStep;
  }

  private async projectLog(cursor: Cursor): Promise<void> {
    const started = performance.now();
    const { head, settled } = await this.horizon.read(cursor.position);
    const read = (after: number): Promise<PositionedRecord[]> | undefined =>
      after < head ? readPage(this.database, after, head) : undefined;
    for (let reading = read(cursor.position); reading;) {
      const page = await reading;
      const end = page.at(-1)?.position ?? head;
      // The database reads the next page while this one is replayed. Its failure is thrown when it
      // is awaited, and must not count as unhandled before that.
      reading = read(end);
      reading?.catch(() => undefined);
      const isUrgent = this.waitingQueries > 0 || performance.now() - started > BACKGROUND_PASS_MS;
      const slice = isUrgent
        ? new TimeSlice()
        : new TimeSlice(BACKGROUND_SLICE_MS, BACKGROUND_PAUSE_MS);
      const projection = new PageProjection(this.database, cursor, this.cache, slice);
      await projection.run(page, Math.min(end, settled));
      this.noteProgress();
    }
  }

  private async projectPending(orgId: string | undefined): Promise<void> {
    for (let after = ''; ;) {
      const ids = await listPending(this.database, after, orgId, PENDING_PAUSE_MS);
      if (ids.length === 0) return;
      for (const id of ids) {
        // One at a time, because each may take much of the heap.
        const result = this.lastPending.then(() => this.projectAlone(id));
        this.lastPending = result.catch(() => undefined);
        await result;
        after = id;
      }
    }
  }

  private async projectAlone(id: string): Promise<void> {
    let resets: number | undefined;
    const turns: Turns = {
      noteProgress: () => this.noteProgress(),
      inTurn: (step) =>
        this.inTurn((cursor) => {
          if ((resets ??= this.resets) !== this.resets) throw new Outdated();
          return step(cursor);
        }),
    };
    try {
      await this.pending.run(id, turns);
    } catch (error) {
      if (!(error instanceof Outdated)) throw error;
      await this.projectAlone(id);
    }
  }

  private noteProgress(): void {
    if (this.isStopped) throw new Stopped();
    for (const listener of this.listeners) listener();
  }

  /** Runs one step at a time, and repeats a step that another writer has overtaken. */
  private inTurn<T>(step: (cursor: Cursor) => Promise<T>, isPass = false): Promise<T> {
    const result = this.lastStep.then(async () => {
      if (isPass) this.nextPass = undefined;
      for (;;) {
        this.noteProgress();
        try {
          return await step(await this.refreshCursor());
        } catch (error) {
          if (!(error instanceof Outdated)) this.cursor = undefined;
          if (!(error instanceof Superseded)) throw error;
        }
      }
    });
    this.lastStep = result.catch(() => undefined);
    return result;
  }

  private async refreshCursor(): Promise<Cursor> {
    const stored = await readCursor(this.database);
    if (stored.revision !== this.cursor?.revision || stored.epoch !== this.cursor.epoch) {
      this.resets++;
      this.cache.clear();
      this.horizon = new Horizon(this.database);
    }
    return (this.cursor = stored);
  }
}

/** What was replayed outside a turn may be from before a salvage, a rebuild or a failover. */
class Outdated extends Error {}

export class Stopped extends Error {
  constructor() {
    super('The history service is stopping');
  }
}
