import { isDeepStrictEqual } from 'node:util';
import { ProcessCatalog } from '@millrace/catalog';
import {
  type LockedJob,
  notFound,
  ok,
  type Refusal,
  type Reply,
  type Variables,
} from '@millrace/contracts';
import { Database, deleteIdempotencyRecord, type LockedRow, releaseLocks } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { type Activation, JobLocker } from './job-locker';
import { type Described, isMissing, WorkDescriber } from './work-describer';
import { toLockedJob } from './work-responses';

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
    private readonly catalog: ProcessCatalog,
    private readonly locker: JobLocker,
    private readonly describer: WorkDescriber,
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
    const { instanceId, batch } = work;
    return toLockedJob(row, { processKey: definition.key, instanceId, batch }, work);
  }
}
