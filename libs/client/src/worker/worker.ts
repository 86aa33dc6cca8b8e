import { isTransient } from '../errors';
import { backoffMs, pause } from '../pause';
import { randomId } from '../random-id';
import type { Routes } from '../routes';
import type { Transport } from '../transport';
import type { ActivatedJob } from '../types';
import { wholeNumber } from '../whole-number';
import { Completions, MAX_ITEMS } from './completions';
import { BpmnError, type JobHandler } from './handler';
import { JobQueue } from './job-queue';
import { JobSource, StreamBroken } from './job-source';
import { type Lease, Leases } from './leases';
import { Retrier } from './retrier';
import { type Outcome, Reporter } from './reporter';

export interface WorkerOptions {
  /** How many handlers run at once. By default 10. */
  concurrency?: number | undefined;
  /** The longest that a job stays locked if this worker dies. By default 30 s. */
  lockMs?: number | undefined;
  /** How long one poll waits for jobs, if there is no stream. By default 20 s. */
  waitMs?: number | undefined;
  /** How long a failed job waits before its next attempt. By default 1 s. */
  backoffMs?: number | undefined;
  /** Must differ between workers. By default a random one. */
  workerId?: string | undefined;
  /** Called when a handler or a call fails. The worker continues. By default it logs to the console. */
  onError?: ((error: unknown, job?: ActivatedJob) => void) | undefined;
}

/** A stream that breaks is replaced without a report, unless that happens this often in a row. */
const QUIET_FAILURES = 5;
/** A stream or poll that lasted this long has worked, however it ended. */
const WORKED_MS = 10_000;

export class Worker {
  readonly id: string;
  private readonly leases: Leases;
  private readonly reporter: Reporter;
  private readonly queue: JobQueue;
  private readonly source: JobSource;
  private readonly stopping = new AbortController();
  private readonly ended: Promise<void>;
  private onRelease: (() => void) | undefined;

  constructor(
    private readonly routes: Routes,
    transport: Transport,
    readonly topic: string,
    private readonly handler: JobHandler,
    private readonly options: WorkerOptions,
    onEnd: () => void,
  ) {
    this.id = options.workerId ?? `worker-${randomId().slice(0, 12)}`;
    const concurrency = wholeNumber('concurrency', options.concurrency ?? 10, 1);
    const lockMs = wholeNumber('lockMs', options.lockMs ?? 30_000, 1);
    const waitMs = wholeNumber('waitMs', options.waitMs ?? 20_000, 1);
    const backoff = wholeNumber('backoffMs', options.backoffMs ?? 1000, 0);
    const { signal } = this.stopping;
    const retrier = new Retrier(lockMs, signal);
    const completions = new Completions(routes, transport, retrier, this.id);
    this.reporter = new Reporter(routes, completions, retrier, this.id, backoff);
    this.leases = new Leases(
      lockMs,
      (job) => routes.extendLock(job.id, { worker_id: this.id, lock_ms: lockMs }),
      (error, job) => this.notifyError(error, job),
    );
    this.queue = new JobQueue(concurrency, this.leases, {
      run: (lease) => this.perform(lease),
      giveBack: (leases) => void this.giveBack(leases),
      onChange: () => this.source.noteChange(),
    });
    const subscription = { worker_id: this.id, topic, lock_ms: lockMs };
    this.source = new JobSource(transport, subscription, waitMs, this.queue, this.leases, signal);
    this.ended = this.run().finally(onEnd);
  }

  /** Takes no more jobs, and resolves when its current jobs are done and reported. */
  stop(): Promise<void> {
    this.stopping.abort();
    this.queue.close();
    return this.ended;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    let failures = 0;
    while (!signal.aborted) {
      const started = performance.now();
      try {
        await this.source.receive();
        failures = 0;
      } catch (error) {
        if (signal.aborted) break;
        const isBreak = error instanceof StreamBroken;
        if (isBreak && performance.now() - started > WORKED_MS) failures = 0;
        const cause = isBreak ? error.cause : error;
        if (!isBreak || !isTransient(cause) || failures >= QUIET_FAILURES) this.notifyError(cause);
        // The server keeps the locks of a broken stream for a few seconds only.
        const isUrgent = isBreak && this.leases.size > 0;
        await pause(backoffMs(isUrgent ? Math.min(failures, 2) : failures), signal);
        failures++;
      }
    }
    await this.source.close();
    while (this.leases.size > 0) await new Promise<void>((resolve) => (this.onRelease = resolve));
    this.leases.stop();
  }

  /** Resolves when the handler has ended. The result is reported after that. */
  private async perform(lease: Lease): Promise<void> {
    const { job } = lease;
    let outcome: Outcome;
    try {
      outcome = { returned: await this.handler(job, lease.lost) };
    } catch (thrown) {
      outcome = { thrown };
      if (!(thrown instanceof BpmnError)) this.notifyError(thrown, job);
    }
    this.reporter.report(job, outcome).then(
      () => this.release(lease),
      (error: unknown) => {
        this.notifyError(error, job);
        this.release(lease);
      },
    );
  }

  /** If this fails, the locks expire. */
  private async giveBack(leases: Lease[]): Promise<void> {
    // An extension that follows the release would lock the job again.
    for (const lease of leases) lease.lost.abort();
    for (let start = 0; start < leases.length; start += MAX_ITEMS) {
      const ids = leases.slice(start, start + MAX_ITEMS).map(({ job }) => job.id);
      await this.routes
        .releaseJobs({ worker_id: this.id, ids })
        .catch((error: unknown) => this.notifyError(error));
    }
    for (const lease of leases) this.release(lease);
  }

  private release(lease: Lease): void {
    this.leases.release(lease);
    this.source.noteChange();
    this.onRelease?.();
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
