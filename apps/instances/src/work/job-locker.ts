import { isDeepStrictEqual } from 'node:util';
import { only } from '@millrace/bus';
import { KeyedBatcher, type Waiting } from '@millrace/capacity';
import { ok, refuse, type Request, type Result } from '@millrace/contracts';
import { onceEach } from '@millrace/outbox';
import { Telemetry } from '@millrace/platform';
import {
  Clocks,
  Database,
  findJobsHeldBy,
  type LockedRow,
  lockJobs,
  type Sql,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

export type Activation = Request<'activateJobs'>;

/** A transient error: it is not stored as the idempotent answer while the long poll continues. */
const NOT_YET = refuse('unavailable', 'NO_JOBS_YET', 'There are no jobs yet.');

/** Locks jobs for workers. Concurrent requests for the same topic share one commit. */
@Injectable()
export class JobLocker {
  private readonly batcher = new KeyedBatcher<Activation, Result<LockedRow[]>>(
    { concurrency: 4, maxItems: 100 },
    async (batch) =>
      void (await Promise.all([...batch.values()].map((group) => this.lockGroup(group)))),
  );

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly telemetry: Telemetry,
  ) {}

  /** A retried request gets the jobs of its first answer that the worker still holds. */
  lock(request: Activation): Promise<Result<LockedRow[]>> {
    return this.batcher.add(
      JSON.stringify([
        request.caller.orgId,
        request.topic,
        request.selection,
        request.ignoresPriority,
      ]),
      request,
    );
  }

  /** For an activation that may unlock some jobs, and must skip them in its next attempt. */
  async lockExcept(request: Activation, exceptIds: string[]): Promise<LockedRow[]> {
    const selecting = { ...request, selection: request.selection ?? {} };
    return only(await this.lockFor(this.database, [selecting], exceptIds));
  }

  private async lockGroup(group: Waiting<Activation, Result<LockedRow[]>>[]): Promise<void> {
    const requests = group.map(({ item }) => item);
    const answers = requests.some(({ caller }) => caller.once)
      ? await this.lockIdempotently(requests)
      : (await this.lockFor(this.database, requests)).map(ok);
    answers.forEach((answer, index) => group[index]?.resolve(answer));
  }

  /** The requests are all for the same jobs. */
  private async lockFor(
    sql: Sql,
    requests: Activation[],
    exceptIds?: string[],
  ): Promise<LockedRow[][]> {
    const { caller, topic, selection, ignoresPriority } = only(requests);
    const now = await this.clocks.now(caller.orgId, sql);
    const search = { orgId: caller.orgId, topic, now, selection, ignoresPriority, exceptIds };
    const rows = await lockJobs(sql, search, requests);
    const expired = rows.flat().filter((row) => row.had_expired).length;
    this.telemetry.expiredLocks.inc({ service: 'instances' }, expired);
    return rows;
  }

  private async lockIdempotently(requests: Activation[]): Promise<Result<LockedRow[]>[]> {
    const lockedRows = new Map<Activation, LockedRow[]>();
    const storedAnswers = await onceEach(this.database, requests, async (sql, fresh) => {
      const rowsByRequest = await this.lockFor(sql, fresh);
      return fresh.map((request, index) => {
        const rows = rowsByRequest[index] ?? [];
        lockedRows.set(request, rows);
        return rows.length === 0 && request.willWait ? NOT_YET : ok(idsOf(rows));
      });
    });
    const answers = requests.map(async (request, index): Promise<Result<LockedRow[]>> => {
      const ids = storedAnswers[index] ?? NOT_YET;
      if (!ids.ok) return ids === NOT_YET ? ok([]) : ids;
      // If a duplicate of this request committed first, the locks taken here were rolled back.
      const rows = lockedRows.get(request);
      if (rows && isDeepStrictEqual(ids.value, idsOf(rows))) return ok(rows);
      return ok(await findJobsHeldBy(this.database, request.workerId, ids.value));
    });
    return Promise.all(answers);
  }
}

function idsOf(rows: LockedRow[]): string[] {
  return rows.map(({ id }) => id);
}
