import { once } from 'node:events';
import { Cleanup } from './cleanup';

/** An orchestrator kills a process after 30 seconds by default. Interrupted work loses no data. */
const STOP_WITHIN_MS = 25_000;

/** Stops what a long-running command has started, after a signal or a failure. */
export class Lifetime extends Cleanup {
  private readonly ending = new AbortController();
  readonly signal: AbortSignal = this.ending.signal;

  static async run(start: (lifetime: Lifetime) => Promise<void>): Promise<void> {
    const lifetime = new Lifetime();
    const end = (): void => lifetime.ending.abort();
    // A child of `cluster` also ends when its parent does, however that ends.
    for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(event, end);
    const keepAlive = setInterval(() => undefined, 2 ** 30);
    try {
      await start(lifetime);
      if (!lifetime.signal.aborted) await once(lifetime.signal, 'abort');
    } finally {
      end();
      setTimeout(() => process.exit(1), STOP_WITHIN_MS).unref();
      await lifetime.stopAll();
      clearInterval(keepAlive);
      if (process.connected) process.disconnect();
    }
  }
}
