import { setTimeout as sleep } from 'node:timers/promises';
import { correctStatistics } from '@millrace/audit';
import { Bus } from '@millrace/bus';
import { waitAtMost } from '@millrace/capacity';
import { type Caller, notFound, ok, type Refusal, refuse, type Result } from '@millrace/contracts';
import { type Erased, eraseInstances, Families, type Relative } from '@millrace/erasure';
import { logFailure, refusalFor, Telemetry } from '@millrace/platform';
import {
  Clocks,
  Database,
  erasedRefusal,
  findTombstones,
  isConflict,
  isOutage,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { Signing } from '../signing';

const INSTANCES_AT_ONCE = 500;
/** An instance that has only just ended may still be delivering its last messages. */
const ATTEMPTS = 5;
const PAUSE_MS = 100;
const MAX_STATISTICS_WAIT_MS = 5000;

export interface EraseOptions {
  caller: Caller;
  reason?: string;
  /** Whether a called instance goes with its caller. By default all do. */
  isFollowed?: (relative: Relative) => boolean;
  /** The caller comes back by itself, so an instance that is not ready is not waited for. */
  triesOnce?: boolean;
  onProgress?: () => void;
}

/** Erases instances with those that they called. The route, operations and retention all use it. */
@Injectable()
export class Eraser {
  private lastBatch: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
    private readonly signing: Signing,
    private readonly telemetry: Telemetry,
  ) {}

  /** For each instance: the ids that were erased with it, its own first, or why it stays. */
  async erase(ids: string[], options: EraseOptions): Promise<Map<string, Result<string[]>>> {
    const results = await this.refuseMissingOrRunning(options.caller.orgId, ids);
    const ended = ids.filter((id) => !results.has(id));
    const families = await Families.find(this.database, ended, options.isFollowed);
    const roots: string[] = [];
    for (const id of ended) {
      const called = families.descendantsOf(id);
      const running = called.find(({ ended_at }) => ended_at === null);
      results.set(id, running ? stillRunning(running.id) : ok([id, ...called.map(idOf)]));
      if (!running) roots.push(id);
    }

    // Called instances go before their callers, so an interrupted erasure can be requested again.
    const postponed = new Map<string, string>();
    for (const level of families.deepestFirst(roots)) {
      for (let from = 0; from < level.length; from += INSTANCES_AT_ONCE) {
        const batch = level
          .slice(from, from + INSTANCES_AT_ONCE)
          .filter((id) => !postponed.has(id));
        for (const [id, reason] of await this.eraseWithRetries(batch, options)) {
          postponed.set(id, `${id} cannot be erased yet. ${reason}`);
        }
        options.onProgress?.();
      }
      for (const id of level) {
        const [reason, caller] = [postponed.get(id), families.callerOf(id)];
        if (reason && caller) postponed.set(caller, reason);
      }
    }
    for (const id of roots) {
      const reason = postponed.get(id);
      if (reason) results.set(id, refuse('conflict', 'INSTANCE_BUSY', reason));
    }
    return results;
  }

  /** Like `erase`, but an instance that makes the erasure fail does not stop the others. */
  async eraseEach(ids: string[], options: EraseOptions): Promise<Map<string, Result<string[]>>> {
    try {
      return await this.erase(ids, options);
    } catch (error) {
      const [first] = ids;
      if (first === undefined || isOutage(error)) throw error;
      if (ids.length === 1) {
        const log = this.telemetry.log.child({ streamId: first });
        return new Map([[first, refusalFor(log, error)]]);
      }
      const half = ids.length >> 1;
      const results = await this.eraseEach(ids.slice(0, half), options);
      return new Map([...results, ...(await this.eraseEach(ids.slice(half), options))]);
    }
  }

  private async refuseMissingOrRunning(
    orgId: string,
    ids: string[],
  ): Promise<Map<string, Result<string[]>>> {
    const rows = await this.database.query<{ id: string; ended_at: number | null }>(
      'SELECT id, ended_at FROM instances WHERE id = ANY ($1) AND org_id = $2',
      [ids, orgId],
    );
    const endedAt = new Map(rows.map((row) => [row.id, row.ended_at]));
    const missing = ids.filter((id) => !endedAt.has(id));
    const tombstones = missing.length > 0 && (await findTombstones(this.database, orgId, missing));
    const refusals = new Map<string, Result<string[]>>();
    for (const id of missing) {
      const tombstone = tombstones && tombstones.get(id);
      refusals.set(id, tombstone ? erasedRefusal(tombstone) : notFound('instance', id));
    }
    for (const [id, at] of endedAt) if (at === null) refusals.set(id, stillRunning(id));
    return refusals;
  }

  /** Returns why the remaining instances were not erased. */
  private async eraseWithRetries(
    ids: string[],
    options: EraseOptions,
  ): Promise<Erased['postponed']> {
    let postponed: Erased['postponed'] = new Map(ids.map((id) => [id, 'Try again shortly.']));
    const attempts = options.triesOnce ? 1 : ATTEMPTS;
    for (let attempt = 0; attempt < attempts && postponed.size > 0; attempt++) {
      if (attempt > 0) await sleep(PAUSE_MS * 2 ** (attempt - 1));
      try {
        ({ postponed } = await this.eraseBatch([...postponed.keys()], options));
      } catch (error) {
        if (!isConflict(error)) throw error;
      }
    }
    return postponed;
  }

  /** One batch runs at a time, which bounds the memory and the connections that erasure takes. */
  private async eraseBatch(ids: string[], { caller, reason }: EraseOptions): Promise<Erased> {
    const { orgId, actor, requestId } = caller;
    const batch = this.lastBatch.then(async () => {
      const stamp = { orgId, actor, requestId, reason, at: await this.clocks.now(orgId) };
      return eraseInstances(this.database, ids, { signingKey: this.signing.key, ...stamp });
    });
    this.lastBatch = batch.catch(() => undefined);
    const erased = await batch;
    if (erased.ids.length > 0) this.bus.notify({ erased: erased.ids });
    for (let from = 0; from < erased.sharedIds.length; from += INSTANCES_AT_ONCE) {
      this.bus.notify({ erased: erased.sharedIds.slice(from, from + INSTANCES_AT_ONCE) });
    }
    if (erased.needsNewStatistics) {
      const correction = correctStatistics(this.database).catch((error: unknown) =>
        logFailure(this.telemetry.log, error, 'The statistics need "millrace replay --rebuild"'),
      );
      await waitAtMost(correction, MAX_STATISTICS_WAIT_MS);
    }
    return erased;
  }
}

function idOf({ id }: Relative): string {
  return id;
}

function stillRunning(id: string): Refusal {
  const message = `The instance ${id} has not ended. Cancel it, or wait for its end, and then erase it.`;
  return refuse('conflict', 'INSTANCE_NOT_ENDED', message);
}
