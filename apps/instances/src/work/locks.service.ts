import { Bus } from '@millrace/bus';
import { notFound, ok, refuse, type Reply, type Request } from '@millrace/contracts';
import { refuseIfHeld } from '@millrace/event-store';
import { once } from '@millrace/outbox';
import { Telemetry } from '@millrace/platform';
import {
  Clocks,
  Database,
  expireStreamLocks,
  handOverStreamLocks,
  holdJob,
  type JobRow,
  releaseJobsOf,
  releaseLocks,
  setLock,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

/** Extends and ends the locks of jobs. */
@Injectable()
export class LocksService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
  ) {}

  async change({ caller, id, mode, workerId, lockMs }: Request<'lockJob'>): Reply<'lockJob'> {
    let released: JobRow | undefined;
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
      const holder = workerId ?? job.worker_id ?? caller.actor;
      await setLock(sql, { id, worker_id: holder, locked_until: now + lockMs });
      if ((job.worker_id ?? holder) !== holder) {
        this.telemetry.expiredLocks.inc({ service: 'instances' });
      }
      return ok(null);
    });
    if (released) this.notify(caller.orgId, [released.topic]);
    return answer;
  }

  async release({ ids, ...holder }: Request<'releaseJobs'>): Reply<'releaseJobs'> {
    this.notify(holder.orgId, await releaseJobsOf(this.database, holder, ids));
    return ok(null);
  }

  async endStream({ handOver, ...stream }: Request<'endJobStream'>): Reply<'endJobStream'> {
    const locks = { now: await this.clocks.now(stream.orgId), ...stream };
    if (handOver) {
      await handOverStreamLocks(this.database, locks, handOver);
    } else {
      await expireStreamLocks(this.database, locks);
    }
    this.notify(stream.orgId, [stream.topic]);
    return ok(null);
  }

  private notify(orgId: string, topics: string[]): void {
    if (topics.length > 0) this.bus.notify({ jobs: topics.map((topic) => [orgId, topic]) });
  }
}
