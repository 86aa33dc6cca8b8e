/** A worker asks for the jobs that it can start within this time, to cover their way to it. */
const AHEAD_MS = 50;
const MAX_JOBS = 1000;
const MAX_BYTES = 8 * 1024 * 1024;
/** The weight of the newest sample in the mean. */
const SMOOTHING = 0.1;

/** Estimates how many jobs a worker should hold beyond those that it is running. */
export class Prefetch {
  private handlerMs = 0;
  private jobBytes = 1;
  private samples = 0;

  constructor(private readonly concurrency: number) {}

  /** It grows by one for each finished job at most, so one quick job proves little. */
  get size(): number {
    const byTime = (this.concurrency * AHEAD_MS) / (this.handlerMs || Number.MIN_VALUE);
    return Math.floor(Math.min(byTime, MAX_BYTES / this.jobBytes, this.samples, MAX_JOBS));
  }

  noteHandler(ms: number): void {
    const weight = Math.max(1 / ++this.samples, SMOOTHING);
    this.handlerMs += (ms - this.handlerMs) * weight;
  }

  /** Large jobs take effect at once, and are forgotten slowly. */
  noteJobs(count: number, bytes: number): void {
    this.jobBytes = Math.max(bytes / count, this.jobBytes * (1 - SMOOTHING));
  }

  /** The handlers have become slow, which the mean shows only when they end. */
  reset(): void {
    this.samples = 0;
  }
}
