import { isDeepStrictEqual } from 'node:util';
import { Bus } from '@millrace/bus';
import { ProcessCatalog } from '@millrace/catalog';
import {
  type LockedJob,
  notFound,
  ok,
  type Refusal,
  refuse,
  type Reply,
  type Request,
  type Variables,
} from '@millrace/contracts';
import { refuseIfHeld } from '@millrace/event-store';
import { once } from '@millrace/outbox';
import {
  Clocks,
  Database,
  deleteIdempotencyRecord,
  holdJob,
  type LockedRow,
  releaseLocks,
  setLock,
  type Traced,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { type Activation, JobLocker } from './job-locker';
import { type Described, isMissing, WorkDescriber } from './work-describer';
import { toJobResponse } from './work-responses';

/** The most jobs that an activation skips because they do not match or cannot be read. */
const MAX_SKIPPED = 1000;

interface PreparedJobs {
  jobs: LockedJob[];
  /** The ids of jobs that this worker will not get, however often it asks. */
  unsuitable: string[];
  /** Why the first of the remaining jobs cannot be sent now. */
  refusal?: Refusal;
}

function hasVariables({ variables }: Described, wanted: Variables = {}): boolean {
  return Object.entries(wanted).every(([name, value]) => isDeepStrictEqual(variables[name], value));
}

/** Activates jobs for workers. A lock is a lease on a row, and is not recorded in the log. */
@Injectable()
export class ActivationService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly catalog: ProcessCatalog,
    private readonly locker: JobLocker,
    private readonly describer: WorkDescriber,
    private readonly bus: Bus,
  ) {}

  /**
   * No table holds variables. To select by them, jobs are locked, read, and unlocked again if they
   * do not match.
   */
  async activate(request: Activation): Reply<'activateJobs'> {
    const { caller, selection } = request;
    const skipped: string[] = [];
    do {
      const isFirstTry = skipped.length === 0 && !selection?.variables;
      const rows = isFirstTry
        ? await this.locker.lock(request)
        : ok(await this.locker.lockExcept(request, skipped));
      if (!rows.ok) return rows;
      if (rows.value.length === 0) break;

      const { jobs, unsuitable, refusal } = await this.prepare(request, rows.value);
      if (jobs.length > 0) return ok(jobs);
      if (isFirstTry) await deleteIdempotencyRecord(this.database, caller);
      if (unsuitable.length === 0 && refusal) return refusal;
      skipped.push(...unsuitable);
    } while (skipped.length < MAX_SKIPPED);
    return ok([]);
  }

  async changeLock({ caller, id, mode, workerId, lockMs }: Request<'lockJob'>): Reply<'lockJob'> {
    let released: LockedRow | undefined;
    const answer = await once(this.database, caller, async (sql) => {
      const job = await holdJob(sql, caller.orgId, id);
      if (!job) return notFound('job', id);
      if (mode === 'release') {
        await releaseLocks(sql, [(released = job)]);
        return ok(null);
      }
      const now = await this.clocks.now(caller.orgId, sql);
      const held = refuseIfHeld(job, workerId, now);
      if (held) return held;
      if (mode === 'extend' && (job.locked_until ?? 0) <= now) {
        return refuse(
          'conflict',
          'LOCK_EXPIRED',
          `Nobody holds job ${id} any longer. Activate it again.`,
        );
      }
      await setLock(sql, {
        id,
        worker_id: workerId ?? job.worker_id ?? caller.actor,
        locked_until: now + lockMs,
      });
      return ok(null);
    });
    if (released) this.bus.notify({ jobs: [[caller.orgId, released.topic]] });
    return answer;
  }

  /** Adds the variables to the jobs, and unlocks the jobs that the worker will not get. */
  private async prepare(
    { caller, withLocals, selection }: Activation,
    rows: LockedRow[],
  ): Promise<PreparedJobs> {
    const described = await this.describer.describe(caller, rows, { isTaking: true, withLocals });
    const result: PreparedJobs = { jobs: [], unsuitable: [] };
    const unsent: LockedRow[] = [];
    for (const [index, row] of rows.entries()) {
      const work = described[index] ?? notFound('job', row.id);
      const job = work.ok && hasVariables(work.value, selection?.variables) && work.value;
      const locked = job && (await this.toLockedJob(row, job));
      if (locked) {
        result.jobs.push(locked);
        continue;
      }
      unsent.push(row);
      if (work.ok || isMissing(work) || work.problem.kind === 'internal') {
        result.unsuitable.push(row.id);
      } else result.refusal ??= work;
    }
    await releaseLocks(this.database, unsent);
    return result;
  }

  private async toLockedJob(row: LockedRow, work: Described): Promise<LockedJob> {
    const { definition } = await this.catalog.get(row.definition_id);
    const job = toJobResponse(row, {
      processKey: definition.key,
      instanceId: work.instanceId,
      batch: work.batch,
    });
    // This runs for every job, and V8 is very slow to add fields after a spread.
    return Object.assign(job, {
      business_key: work.businessKey,
      variables: work.variables,
      local_variables: work.localVariables,
      traceparent: (row as Traced).traceparent ?? undefined,
    });
  }
}
