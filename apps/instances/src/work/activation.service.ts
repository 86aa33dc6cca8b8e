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

/** How many jobs an activation looks past, because they are unwanted or cannot be read. */
const MAX_PASSED_OVER = 1000;

interface Hand {
  jobs: LockedJob[];
  /** The ids of jobs that this worker will not get, however often it asks. */
  unsuitable: string[];
  /** Why the first of the others cannot be sent now. */
  refusal?: Refusal;
}

function hasVariables({ variables }: Described, wanted: Variables = {}): boolean {
  return Object.entries(wanted).every(([name, value]) => isDeepStrictEqual(variables[name], value));
}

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

  /** Variables are in no table, so jobs are locked, looked at, and given back if they do not suit. */
  async activate(request: Activation): Reply<'activateJobs'> {
    const { caller, selection } = request;
    const passedOver: string[] = [];
    do {
      const isFirstTry = passedOver.length === 0 && !selection?.variables;
      const rows = isFirstTry
        ? await this.locker.lock(request)
        : ok(await this.locker.lockExcept(request, passedOver));
      if (!rows.ok) return rows;
      if (rows.value.length === 0) break;

      const { jobs, unsuitable, refusal } = await this.hand(request, rows.value);
      if (jobs.length > 0) return ok(jobs);
      if (isFirstTry) await deleteIdempotencyRecord(this.database, caller);
      if (unsuitable.length === 0 && refusal) return refusal;
      passedOver.push(...unsuitable);
    } while (passedOver.length < MAX_PASSED_OVER);
    return ok([]);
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
    if (freed) this.bus.notify({ jobs: [[caller.orgId, freed.topic]] });
    return answer;
  }

  /** Adds what the worker needs to know, and gives back the jobs that it will not get. */
  private async hand(
    { caller, withLocals, selection }: Activation,
    rows: LockedRow[],
  ): Promise<Hand> {
    const described = await this.describer.describe(caller, rows, { isTaking: true, withLocals });
    const hand: Hand = { jobs: [], unsuitable: [] };
    const unsent: LockedRow[] = [];
    for (const [index, row] of rows.entries()) {
      const work = described[index] ?? notFound('job', row.id);
      const job = work.ok && hasVariables(work.value, selection?.variables) && work.value;
      const shown = job && (await this.show(row, job));
      if (shown) {
        hand.jobs.push(shown);
        continue;
      }
      unsent.push(row);
      if (work.ok || isMissing(work) || work.problem.kind === 'internal')
        hand.unsuitable.push(row.id);
      else hand.refusal ??= work;
    }
    await releaseLocks(this.database, unsent);
    return hand;
  }

  private async show(row: LockedRow, work: Described): Promise<LockedJob> {
    const { definition } = await this.catalog.get(row.definition_id);
    return {
      ...toJobResponse(row, {
        processKey: definition.key,
        instanceId: work.instanceId,
        batch: work.batch,
      }),
      business_key: work.businessKey,
      variables: work.variables,
      local_variables: work.localVariables,
      traceparent: (row as Traced).traceparent ?? undefined,
    };
  }
}
