import { randomInt } from 'node:crypto';
import type { Bus } from '@millrace/bus';
import { ByteBudget, memoryLimits, parsedSizeOf, type Release } from '@millrace/capacity';
import {
  type Caller,
  type JobSelection,
  limits,
  type LockedJob,
  ok,
  type Result,
  subjects,
} from '@millrace/contracts';
import { asWorker } from '../access/callers';
import type { RequestState } from '../operation';
import { outOfMemory, Refused, unwrap } from '../refusals';
import type { LongPolls } from './long-polls';

/** The memory that the long-poll registry uses for each topic. */
const BYTES_PER_TOPIC = 500;

export interface TopicFetch {
  topic: string;
  selection?: JobSelection;
  lockMs: number;
  withLocals?: boolean;
  ignoresPriority?: boolean;
  /** Jobs are kept as JSON text, which takes less memory than their objects. */
  serialize(job: LockedJob): string;
}

export interface JobFetch {
  workerId: string;
  maxJobs: number;
  waitMs: number;
  topics: TopicFetch[];
  /** The data that the protocol keeps during the wait. It counts against the memory budget. */
  retained: unknown;
}

/** Runs long polls that cover several topics. */
export class JobFetcher {
  /** Limits the bytes of jobs that are held in memory while more topics are being activated. */
  private readonly collected = new ByteBudget(memoryLimits.smallCache);

  constructor(
    private readonly bus: Bus,
    private readonly polls: LongPolls,
  ) {}

  fetch(caller: Caller, fetch: JobFetch, request: RequestState): Promise<string[]> {
    const interests = fetch.topics.map((topic) => ({ ...topic, orgId: caller.orgId }));
    // Each poll begins at a random topic, so that a busy topic cannot starve the others.
    interests.push(...interests.splice(0, randomInt(interests.length || 1)));
    const waitMs = fetch.maxJobs === 0 ? 0 : fetch.waitMs;
    if (waitMs > 0) {
      const bytes =
        parsedSizeOf(JSON.stringify([fetch.retained, interests])) +
        interests.length * BYTES_PER_TOPIC;
      if (!request.memory.tryReserve('waiting', bytes)) throw new Refused(outOfMemory());
    }
    // A fetch makes several activations, and one idempotency key cannot cover them all.
    const worker = asWorker({ ...caller, once: undefined }, fetch.workerId);
    return this.polls.waitForJobs({
      request,
      waitMs,
      interests,
      activate: (due) => this.collect(worker, fetch, due),
    });
  }

  /** Activates one topic after another, until it has enough jobs or enough bytes. */
  private async collect(caller: Caller, fetch: JobFetch, topics: TopicFetch[]): Promise<string[]> {
    const jobs: string[] = [];
    const reservations: Release[] = [];
    let bytes = 0;
    try {
      for (const topic of topics) {
        const maxJobs = Math.min(fetch.maxJobs, limits.bulkItems) - jobs.length;
        if (maxJobs === 0) break;
        const found = await this.activate(caller, fetch.workerId, topic, maxJobs);
        // Jobs that are already locked must reach the worker, even if a later topic fails.
        if (!found.ok && jobs.length > 0) break;
        const added = unwrap(found);
        jobs.push(...added);
        const addedBytes = added.reduce((sum, job) => sum + job.length, 0);
        bytes += addedBytes;
        const release = bytes < memoryLimits.page && this.collected.tryReserve(addedBytes);
        if (!release) break;
        reservations.push(release);
      }
      return jobs;
    } finally {
      for (const release of reservations) release();
    }
  }

  private async activate(
    caller: Caller,
    workerId: string,
    { serialize, ...wanted }: TopicFetch,
    maxJobs: number,
  ): Promise<Result<string[]>> {
    const activation = { caller, workerId, maxJobs, ...wanted };
    const jobs = await this.bus.call(subjects.activateJobs, activation);
    return jobs.ok ? ok(jobs.value.map(serialize)) : jobs;
  }
}
