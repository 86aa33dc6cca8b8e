import { isPassing } from '../errors';
import { backoffMs, pause } from '../pause';
import { randomId } from '../random-id';
import type { CallOptions } from '../transport';

/** Repeats a report beyond the client's own retries: if it is given up, the work is done twice. */
export class Persistence {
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
        if (isOver || !isPassing(error)) throw error;
      }
      await pause(backoffMs(attempt), this.stopping);
    }
  }
}
