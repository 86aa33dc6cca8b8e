import { isTransient } from '../errors';
import { backoffMs, pause } from '../pause';
import { randomId } from '../random-id';
import type { CallOptions } from '../transport';

/** Retries a report for longer than the client does, because a lost report makes the job run twice. */
export class Retrier {
  constructor(
    private readonly forMs: number,
    private readonly stopping: AbortSignal,
  ) {}

  async send<Value>(call: (options: CallOptions) => Promise<Value>): Promise<Value> {
    const options = { idempotencyKey: randomId() };
    const deadline = performance.now() + this.forMs;
    for (let attempt = 0; ; attempt++) {
      try {
        return await call(options);
      } catch (error) {
        const isOver = this.stopping.aborted || performance.now() > deadline;
        if (isOver || !isTransient(error)) throw error;
      }
      await pause(backoffMs(attempt), this.stopping);
    }
  }
}
