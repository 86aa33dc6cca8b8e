import { type Database, Horizon } from '@millrace/store';
import type { Logger } from 'pino';
import { FoldCache } from './fold-cache';
import { PageProjection } from './page-projection';
import { PendingProjection } from './pending-projection';
import { listPending, readCursor, readPage } from './reads';
import { type Cursor, Superseded } from './writer';

/** While nobody asks, a large stream is replayed at most this often. */
const PENDING_PAUSE_MS = 60_000;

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
  private lastStep: Promise<unknown> = Promise.resolve();
  /** The pass over the log that has not started yet, which all who ask now can share. */
  private nextPass?: Promise<void>;
  private readonly listeners = new Set<() => void>();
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
    try {
      await (this.nextPass ??= this.inTurn((cursor) => this.projectLog(cursor), true));
      await this.projectPending(orgId);
    } finally {
      if (onProgress) this.listeners.delete(onProgress);
    }
  }

  /** Drops the cached state of erased streams. */
  forget(ids: readonly string[]): void {
    for (const id of ids) this.cache.take(id, true);
  }

  /** Ends the work after its current batch. Those who wait for it get an error. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await this.lastStep;
  }

  private async projectLog(cursor: Cursor): Promise<void> {
    const { head, settled } = await this.horizon.read(cursor.position);
    for (let after = cursor.position; after < head;) {
      const page = await readPage(this.database, after, head);
      after = page.at(-1)?.position ?? head;
      const projection = new PageProjection(this.database, cursor, this.cache);
      await projection.run(page, Math.min(after, settled));
      this.noteProgress();
    }
  }

  private async projectPending(orgId: string | undefined): Promise<void> {
    for (let after = ''; ;) {
      const ids = await listPending(this.database, after, orgId, PENDING_PAUSE_MS);
      if (ids.length === 0) return;
      for (const id of ids) {
        await this.inTurn((cursor) => this.pending.run(id, cursor, () => this.noteProgress()));
        after = id;
      }
    }
  }

  private noteProgress(): void {
    if (this.isStopped) throw new Stopped();
    for (const listener of this.listeners) listener();
  }

  /** Runs one step at a time, and repeats a step that another writer has overtaken. */
  private inTurn(step: (cursor: Cursor) => Promise<void>, isPass = false): Promise<void> {
    const result = this.lastStep.then(async () => {
      if (isPass) this.nextPass = undefined;
      for (;;) {
        this.noteProgress();
        try {
          return await step(await this.refreshCursor());
        } catch (error) {
          this.cursor = undefined;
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
      this.cache.clear();
      this.horizon = new Horizon(this.database);
    }
    return (this.cursor = stored);
  }
}

export class Stopped extends Error {
  constructor() {
    super('The history service is stopping');
  }
}
