import { isDeepStrictEqual } from 'node:util';
import { Bus } from '@millrace/bus';
import {
  type LockedJob,
  notFound,
  ok,
  refuse,
  type Reply,
  type Request,
  type Variables,
} from '@millrace/contracts';
import { refuseIfHeld } from '@millrace/service';
import {
  Clocks,
  Database,
  holdJob,
  type LockedRow,
  once,
  releaseLocks,
  setLock,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ProcessCatalog } from '../deployments/process-catalog';
import { type Activation, JobLocker } from './job-locker';
import { showJob } from './show-work';
import { type Described, WorkDescriber } from './work-describer';

/** How far a worker that selects by variables looks past the jobs that it does not want. */
const MAX_PASSED_OVER = 1000;

/** Hands jobs to workers. A lock is a lease on a row, so the instance's log says nothing of it. */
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

  async activate(request: Activation): Reply<'activateJobs'> {
    if (request.selection?.variables) {
      return ok(await this.activateMatching(request, request.selection.variables));
    }
    const rows = await this.locker.lock(request);
    return rows.ok ? ok(await this.hand(request, rows.value)) : rows;
  }

  async changeLock({ caller, id, mode, workerId, lockMs }: Request<'lockJob'>): Reply<'lockJob'> {
    let freed: LockedRow | undefined;
    const answer = await once(this.database, caller, async (sql) => {
      const job = await holdJob(sql, caller.orgId, id);
      if (!job) return notFound('job', id);
      if (mode === 'release') {
        await releaseLocks(sql, [(freed = job)]);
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
    if (freed) this.bus.hint({ jobs: [[caller.orgId, freed.topic]] });
    return answer;
  }

  /** Variables are in no table, so jobs are locked, looked at, and given back if they differ. */
  private async activateMatching(request: Activation, wanted: Variables): Promise<LockedJob[]> {
    const isWanted = ({ variables }: LockedJob): boolean =>
      Object.entries(wanted).every(([name, value]) => isDeepStrictEqual(variables[name], value));
    const passedOver: string[] = [];
    while (passedOver.length < MAX_PASSED_OVER) {
      const rows = await this.locker.lockExcept(request, passedOver);
      const jobs = await this.hand(request, rows, isWanted);
      if (jobs.length > 0 || rows.length < request.maxJobs) return jobs;
      passedOver.push(...rows.map(({ id }) => id));
    }
    return [];
  }

  /** Adds what the worker needs to know, and gives back the jobs that it will not get. */
  private async hand(
    { caller, withLocals }: Activation,
    rows: LockedRow[],
    isWanted?: (job: LockedJob) => boolean,
  ): Promise<LockedJob[]> {
    if (rows.length === 0) return [];
    const described = await this.describer.describe(caller, rows, { isTaking: true, withLocals });
    const jobs: LockedJob[] = [];
    const unsent: LockedRow[] = [];
    for (const [index, row] of rows.entries()) {
      const work = described[index];
      const job = work?.ok ? await this.show(row, work.value) : undefined;
      if (job && (isWanted?.(job) ?? true)) jobs.push(job);
      else unsent.push(row);
    }
    await releaseLocks(this.database, unsent);
    return jobs;
  }

  private async show(row: LockedRow, work: Described): Promise<LockedJob> {
    const { definition } = await this.catalog.get(row.definition_id);
    return {
      ...showJob(row, {
        processKey: definition.key,
        instanceId: work.instanceId,
        batch: work.batch,
      }),
      business_key: work.businessKey,
      variables: work.variables,
      local_variables: work.localVariables,
    };
  }
}
