import { soon } from '../soon';
import type { ActivatedJob } from '../types';
import type { Lease, Leases } from './leases';
import { Prefetch } from './prefetch';

/** Jobs that have waited this long for a handler are given back, for other workers. */
const MAX_QUEUED_MS = 500;
/** Handlers that never await anything would otherwise keep results from being sent. */
const MAX_BUSY_MS = 10;

export interface JobRunner {
  /** Resolves when the handler has ended. It never rejects. */
  run(lease: Lease): Promise<void>;
  giveBack(leases: Lease[]): void;
  /** Called when `room` may have changed. */
  onChange(): void;
}

/** Starts a worker's jobs as handlers become free, and decides how many more it should get. */
export class JobQueue {
  private readonly prefetch: Prefetch;
  private queued: Lease[] = [];
  private running = 0;
  private isClosed = false;
  private busySince: number | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly concurrency: number,
    private readonly leases: Leases,
    private readonly runner: JobRunner,
  ) {
    this.prefetch = new Prefetch(concurrency);
  }

  /** New jobs may come while results are being sent, but results must not pile up. */
  get room(): number {
    const window = this.concurrency + this.prefetch.size;
    const free = window - this.running - this.queued.length;
    return Math.max(Math.min(free, 2 * window - this.leases.size), 0);
  }

  add(jobs: ActivatedJob[], bytes: number): void {
    if (jobs.length === 0) return;
    this.prefetch.noteJobs(jobs.length, bytes);
    for (const job of jobs) this.queued.push(this.leases.hold(job));
    if (this.isClosed) this.giveBack();
    else this.startJobs();
  }

  /** Starts no more jobs, and gives back those that wait or still arrive. */
  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.giveBack();
  }

  private startJobs(): void {
    const now = performance.now();
    while (this.running < this.concurrency && this.queued.length > 0) {
      this.start(this.queued.shift() as Lease);
    }
    const [next] = this.queued;
    if (next && now - next.receivedAt >= MAX_QUEUED_MS) {
      this.prefetch.reset();
      this.giveBack();
    } else if (next) {
      this.timer ??= setTimeout(() => this.onTimer(), next.receivedAt + MAX_QUEUED_MS - now);
    }
    this.runner.onChange();
  }

  private onTimer(): void {
    this.timer = undefined;
    this.startJobs();
  }

  private start(lease: Lease): void {
    const started = performance.now();
    this.running++;
    void this.runner.run(lease).then(() => {
      const now = performance.now();
      this.running--;
      this.prefetch.noteHandler(now - started);
      if (this.busySince === undefined) {
        this.busySince = started;
        soon(() => this.afterYield());
      }
      if (now - this.busySince < MAX_BUSY_MS) this.startJobs();
    });
  }

  private afterYield(): void {
    this.busySince = undefined;
    this.startJobs();
  }

  private giveBack(): void {
    const leases = this.queued;
    this.queued = [];
    // The lower limit must reach the server first, or the same jobs would come again.
    this.runner.onChange();
    if (leases.length > 0) this.runner.giveBack(leases);
  }
}
