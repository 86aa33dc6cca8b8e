/** Node's `fetch` gives up on a response after 300 s. */
const LONGEST_REQUEST_MS = 240_000;
/** The server's limit on one wait. */
const LONGEST_WAIT_MS = 30 * 60_000;

/** Spreads the `wait_ms` of a call over its requests, so that a retry waits only for the rest. */
export class LongWait {
  private readonly deadline: number;
  private requests = 0;
  /** When the server ends the current request, if that is before the deadline. */
  private cutAt = Infinity;

  private constructor(waitMs: number) {
    this.deadline = performance.now() + Math.min(waitMs, LONGEST_WAIT_MS);
  }

  static of(body: object | undefined): LongWait | undefined {
    const { wait_ms: waitMs } = (body ?? {}) as { wait_ms?: unknown };
    return typeof waitMs === 'number' && waitMs > 0 ? new LongWait(waitMs) : undefined;
  }

  /** How many seconds the next request may wait, or undefined if `wait_ms` says so already. */
  nextLimit(): number | undefined {
    const now = performance.now();
    const isCut = this.deadline - now > LONGEST_REQUEST_MS;
    this.cutAt = isCut ? now + LONGEST_REQUEST_MS : Infinity;
    if (this.requests++ === 0 && !isCut) return undefined;
    return Math.ceil(Math.min(Math.max(this.deadline - now, 0), LONGEST_REQUEST_MS) / 1000);
  }

  /** Whether the last request ended because of its limit, before the whole wait was over. */
  get wasCut(): boolean {
    const toleranceMs = 1000;
    return performance.now() > this.cutAt - toleranceMs;
  }
}
