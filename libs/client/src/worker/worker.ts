import { backoffMs, pause } from '../pause';
import { randomId } from '../random-id';
import type { Routes } from '../routes';
import type { ActivatedJob } from '../types';
import { MOST_ITEMS } from './completions';
import { BpmnError, type JobHandler } from './handler';
import { type Lease, Leases } from './leases';
import { type Outcome, Reporter } from './reporter';

export interface WorkerOptions {
  /** How many handlers run at once. By default 10. */
  concurrency?: number;
  /** How long a job stays locked if this worker dies. By default 30 s. */
  lockMs?: number;
  /** How long one poll waits for jobs. By default 20 s. */
  waitMs?: number;
  /** How long a failed job rests before its next try. By default 1 s. */
  backoffMs?: number;
  /** Must differ between workers. By default a random one. */
  workerId?: string;
  /** Hears of failed handlers and calls. The worker goes on. By default it writes to the console. */
  onError?: (error: unknown, job?: ActivatedJob) => void;
}

/** A poll this young may be about to bring jobs. Cut off, it would leave them locked. */
const POLL_GRACE_MS = 400;

export class Worker {
  readonly id: string;
  private readonly concurrency: number;
  private readonly lockMs: number;
  private readonly leases: Leases;
  private readonly reporter: Reporter;
  private readonly stopping = new AbortController();
  private readonly ended: Promise<void>;
  private poll: { startedAt: number; control: AbortController } | undefined;
  private running = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly routes: Routes,
    readonly topic: string,
    private readonly handler: JobHandler,
    private readonly options: WorkerOptions,
  ) {
    this.id = options.workerId ?? `worker-${randomId().slice(0, 12)}`;
    this.concurrency = positive('concurrency', options.concurrency ?? 10);
    this.lockMs = positive('lockMs', options.lockMs ?? 30_000);
    this.reporter = new Reporter(routes, this.id, options.backoffMs ?? 1000);
    this.leases = new Leases(
      this.lockMs,
      (job) => routes.extendLock(job.id, { worker_id: this.id, lock_ms: this.lockMs }),
      (error, job) => this.tell(error, job),
    );
    this.ended = this.run();
  }

  /** Takes no more jobs, and resolves when those in hand are done and reported. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.wake?.();
    const { poll } = this;
    const graceMs = poll ? poll.startedAt + POLL_GRACE_MS - performance.now() : 0;
    const timer = setTimeout(() => poll?.control.abort(), Math.max(graceMs, 0));
    await this.ended;
    clearTimeout(timer);
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    let failures = 0;
    while (!signal.aborted) {
      // New jobs are fetched while results are on their way, but results must not pile up.
      const { concurrency } = this;
      const room = Math.min(concurrency - this.running, 2 * concurrency - this.leases.size);
      if (room <= 0) {
        await this.change();
        // Lets handlers that end together free their places, so that one poll fills them all.
        await pause(0);
        continue;
      }
      try {
        const jobs = await this.activate(Math.min(room, MOST_ITEMS));
        failures = 0;
        for (const job of jobs) void this.perform(this.leases.hold(job));
      } catch (error) {
        if (signal.aborted) break;
        this.tell(error);
        await pause(backoffMs(++failures), signal);
      }
    }
    while (this.leases.size > 0) await this.change();
    this.leases.stop();
  }

  private async activate(count: number): Promise<ActivatedJob[]> {
    const control = new AbortController();
    this.poll = { startedAt: performance.now(), control };
    const request = {
      worker_id: this.id,
      topic: this.topic,
      max_jobs: count,
      lock_ms: this.lockMs,
      wait_ms: this.options.waitMs ?? 20_000,
    };
    const { items } = await this.routes.activateJobs(request, { signal: control.signal });
    return items;
  }

  private async perform(lease: Lease): Promise<void> {
    const { job } = lease;
    let outcome: Outcome;
    this.running++;
    try {
      outcome = { returned: await this.handler(job, lease.lost) };
    } catch (thrown) {
      outcome = { thrown };
      if (!(thrown instanceof BpmnError)) this.tell(thrown, job);
    }
    this.running--;
    this.wake?.();

    await this.reporter.report(job, outcome).catch((error: unknown) => this.tell(error, job));
    this.leases.release(lease);
    this.wake?.();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  private tell(error: unknown, job?: ActivatedJob): void {
    if (this.options.onError) this.options.onError(error, job);
    else if (job) console.error(`Job ${job.id} of "${this.topic}":`, error);
    else console.error(`Worker of "${this.topic}": ${String(error)}`);
  }
}

function positive(name: string, value: number): number {
  if (Number.isInteger(value) && value > 0) return value;
  throw new RangeError(`${name} must be a whole number above 0, not ${value}.`);
}
