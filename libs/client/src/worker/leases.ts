import { ApiError } from '../errors';
import type { ActivatedJob } from '../types';

export interface Lease {
  job: ActivatedJob;
  receivedAt: number;
  renewedAt: number;
  lost: AbortController;
}

/** Renews the locks of the jobs that a worker holds, with one timer for all of them. */
export class Leases {
  private readonly held = new Set<Lease>();
  private readonly timer: ReturnType<typeof setInterval>;

  constructor(
    private readonly lockMs: number,
    private readonly extend: (job: ActivatedJob) => Promise<void>,
    private readonly onError: (error: unknown, job: ActivatedJob) => void,
  ) {
    this.timer = setInterval(() => this.renewAll(), Math.min(lockMs / 4, 60_000));
  }

  get size(): number {
    return this.held.size;
  }

  jobIds(): string[] {
    return Array.from(this.held, ({ job }) => job.id);
  }

  hold(job: ActivatedJob): Lease {
    const now = performance.now();
    const lease = { job, receivedAt: now, renewedAt: now, lost: new AbortController() };
    this.held.add(lease);
    return lease;
  }

  release(lease: Lease): void {
    this.held.delete(lease);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private renewAll(): void {
    const now = performance.now();
    for (const lease of this.held) {
      if (now - lease.renewedAt < this.lockMs / 3 || lease.lost.signal.aborted) continue;
      lease.renewedAt = now;
      this.extend(lease.job).catch((error: unknown) => {
        const isLost = error instanceof ApiError && [404, 409].includes(error.status);
        if (isLost) lease.lost.abort(error);
        else this.onError(error, lease.job);
      });
    }
  }
}
