import { backoffMs, pause } from '../pause';
import { randomId } from '../random-id';
import type { Routes } from '../routes';
import type { ActivatedJob } from '../types';
import { wholeNumber } from '../whole-number';
import { MAX_ITEMS } from './completions';
import { BpmnError, type JobHandler } from './handler';
import { type Lease, Leases } from './leases';
import { Retrier } from './retrier';
import { type Outcome, Reporter } from './reporter';

export interface WorkerOptions {
  /** How many handlers run at once. By default 10. */
  concurrency?: number | undefined;
  /** How long a job stays locked if this worker dies. By default 30 s. */
  lockMs?: number | undefined;
  /** How long one poll waits for jobs. By default 20 s. */
  waitMs?: number | undefined;
  /** How long a failed job waits before its next attempt. By default 1 s. */
  backoffMs?: number | undefined;
  /** Must differ between workers. By default a random one. */
  workerId?: string | undefined;
  /** Called when a handler or a call fails. The worker continues. By default it logs to the console. */
  onError?: ((error: unknown, job?: ActivatedJob) => void) | undefined;
}

/** A poll younger than this may be about to return jobs. Aborting it would leave them locked. */
const POLL_GRACE_MS = 400;

export class Worker {
  readonly id: string;
  private readonly concurrency: number;
  private readonly lockMs: number;
  private readonly waitMs: number;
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
    this.concurrency = wholeNumber('concurrency', options.concurrency ?? 10, 1);
    this.lockMs = wholeNumber('lockMs', options.lockMs ?? 30_000, 1);
    this.waitMs = wholeNumber('waitMs', options.waitMs ?? 20_000, 1);
    this.reporter = new Reporter(
      routes,
      new Retrier(this.lockMs, this.stopping.signal),
      this.id,
      wholeNumber('backoffMs', options.backoffMs ?? 1000, 0),
    );
    this.leases = new Leases(
      this.lockMs,
      (job) => routes.extendLock(job.id, { worker_id: this.id, lock_ms: this.lockMs }),
      (error, job) => this.notifyError(error, job),
    );
    this.ended = this.run();
  }

  /** Takes no more jobs, and resolves when its current jobs are done and reported. */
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
      // New jobs are fetched while results are being sent, but results must not pile up.
      const { concurrency } = this;
      const room = Math.min(concurrency - this.running, 2 * concurrency - this.leases.size);
      if (room <= 0) {
        await this.nextChange();
        // Lets handlers that finish together free their slots, so that one poll fills them all.
        await pause(0);
        continue;
      }
      try {
        const jobs = await this.activate(Math.min(room, MAX_ITEMS));
        failures = 0;
        for (const job of jobs) void this.perform(this.leases.hold(job));
      } catch (error) {
        if (signal.aborted) break;
        this.notifyError(error);
        await pause(backoffMs(++failures), signal);
      }
    }
    while (this.leases.size > 0) await this.nextChange();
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
      wait_ms: this.waitMs,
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
      if (!(thrown instanceof BpmnError)) this.notifyError(thrown, job);
    }
    this.running--;
    this.wake?.();

    await this.reporter
      .report(job, outcome)
      .catch((error: unknown) => this.notifyError(error, job));
    this.leases.release(lease);
    this.wake?.();
  }

  private nextChange(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  private notifyError(error: unknown, job?: ActivatedJob): void {
    const { onError } = this.options;
    if (!onError) return this.log(error, job);
    // A listener that throws must not keep the job from being reported.
    const listen = async (): Promise<void> => onError(error, job);
    listen().catch((thrown: unknown) => this.log(thrown, job));
  }

  private log(error: unknown, job?: ActivatedJob): void {
    if (job) console.error(`Job ${job.id} of "${this.topic}":`, error);
    else console.error(`Worker of "${this.topic}": ${String(error)}`);
  }
}
