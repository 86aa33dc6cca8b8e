import { isDeepStrictEqual } from 'node:util';
import { only } from '@millrace/bus';
import { KeyedBatcher, type Waiting } from '@millrace/capacity';
import { ok, refuse, type Request, type Result } from '@millrace/contracts';
import { onceEach } from '@millrace/outbox';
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

/** Of the passing kind, so that it leaves no receipt while the long poll goes on. */
const NOT_YET = refuse('unavailable', 'NO_JOBS_YET', 'There are no jobs yet.');

/** Takes locks for workers. Those that ask for one topic at the same time share a commit. */
@Injectable()
export class JobLocker {
  private readonly batcher = new KeyedBatcher<Activation, Result<LockedRow[]>>(
    { concurrency: 4, maxItems: 100 },
    async (batch) =>
      void (await Promise.all([...batch.values()].map((group) => this.serve(group)))),
  );

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
  ) {}

  /** A repeat gets those of the first answer's jobs that the worker still holds. */
  lock(request: Activation): Promise<Result<LockedRow[]>> {
    return this.batcher.add(
      JSON.stringify([request.caller.orgId, request.topic, request.selection]),
      request,
    );
  }

  /** For a worker that may give some back, and then looks past those. */
  async lockExcept(request: Activation, exceptIds: string[]): Promise<LockedRow[]> {
    const selecting = { ...request, selection: request.selection ?? {} };
    return only(await this.deal(this.database, [selecting], exceptIds));
  }

  private async serve(group: Waiting<Activation, Result<LockedRow[]>>[]): Promise<void> {
    const requests = group.map(({ item }) => item);
    const answers = requests.some(({ caller }) => caller.once)
      ? await this.dealOnce(requests)
      : (await this.deal(this.database, requests)).map(ok);
    answers.forEach((answer, index) => group[index]?.resolve(answer));
  }

  /** The requests are all for the same jobs. */
  private async deal(
    sql: Sql,
    requests: Activation[],
    exceptIds?: string[],
  ): Promise<LockedRow[][]> {
    const { caller, topic, selection } = only(requests);
    const now = await this.clocks.now(caller.orgId, sql);
    return lockJobs(sql, { orgId: caller.orgId, topic, now, selection, exceptIds }, requests);
  }

  private async dealOnce(requests: Activation[]): Promise<Result<LockedRow[]>[]> {
    const dealt = new Map<Activation, LockedRow[]>();
    const receipts = await onceEach(this.database, requests, async (sql, fresh) => {
      const hands = await this.deal(sql, fresh);
      return fresh.map((request, index) => {
        const rows = hands[index] ?? [];
        dealt.set(request, rows);
        return rows.length === 0 && request.willWait ? NOT_YET : ok(idsOf(rows));
      });
    });
    const answers = requests.map(async (request, index): Promise<Result<LockedRow[]>> => {
      const ids = receipts[index] ?? NOT_YET;
      if (!ids.ok) return ids === NOT_YET ? ok([]) : ids;
      // If a twin of this request came first, what was dealt here has been rolled back.
      const rows = dealt.get(request);
      if (rows && isDeepStrictEqual(ids.value, idsOf(rows))) return ok(rows);
      return ok(await findJobsHeldBy(this.database, request.workerId, ids.value));
    });
    return Promise.all(answers);
  }
}

function idsOf(rows: LockedRow[]): string[] {
  return rows.map(({ id }) => id);
}
