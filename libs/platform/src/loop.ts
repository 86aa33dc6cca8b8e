import { isOutage, reasonOf } from '@millrace/store';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import type { Logger } from 'pino';
import { logFailure } from './failures';
import { Progress, watchdog } from './health/watchdog';

const AFTER_FAILURE_MS = 1000;
const MAX_DOUBLINGS = 10;

/**
 * Background work that repeats in rounds, and continues after a failure. Rounds do not overlap,
 * unless one hangs: the hang is then reported, and the next round begins without waiting for it. As
 * a Nest provider, a loop starts and stops with its service.
 */
export class Loop implements OnApplicationBootstrap, OnModuleDestroy {
  private running?: Promise<void>;
  private isStopped = false;
  private nextAt = 0;
  private timer?: NodeJS.Timeout;
  private endPause?: () => void;
  private readonly progress: Progress;
  private deadline?: NodeJS.Timeout;
  /** The number of rounds that hung and have not ended since. */
  private hanging = 0;

  /** `work` returns the milliseconds to pause before it runs again. */
  constructor(
    private readonly name: string,
    private readonly log: Logger,
    private readonly work: () => Promise<number>,
  ) {
    this.progress = new Progress(name);
  }

  start(): void {
    watchdog.watched.add(this.progress);
    this.running = this.run();
  }

  /** Makes the next round begin no later than this time. */
  wake(at: number = Date.now()): void {
    if (at >= this.nextAt) return;
    this.nextAt = at;
    if (this.endPause) this.setTimer(this.endPause);
  }

  /** A round that is long by design calls this after each part, so that it does not count as hung. */
  noteProgress(): void {
    if (!this.deadline) return;
    this.deadline.refresh();
    this.progress.confirm();
    this.progress.expect();
  }

  /** Waits for the current round, unless it hangs. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.wake(0);
    await this.running;
    watchdog.watched.delete(this.progress);
  }

  onApplicationBootstrap(): void {
    this.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.stop();
  }

  private async run(): Promise<void> {
    while (!this.isStopped) {
      this.nextAt = Infinity;
      const pause = await this.watchRound();
      if (this.isStopped) return;
      this.nextAt = Math.min(this.nextAt, Date.now() + pause);
      await new Promise<void>((resolve) => this.setTimer((this.endPause = resolve)));
      this.endPause = undefined;
    }
  }

  private async watchRound(): Promise<number> {
    // Each round that still hangs doubles the time limit of the next, so that few can pile up.
    const limitMs = watchdog.stuckAfterMs * 2 ** Math.min(this.hanging, MAX_DOUBLINGS);
    this.progress.expect();
    const round = this.runRound();
    const hang = new Promise<undefined>((resolve) => {
      this.deadline = setTimeout(() => resolve(undefined), Math.min(limitMs, 2 ** 31 - 1));
    });
    const pause = await Promise.race([round, hang]);
    clearTimeout(this.deadline);
    this.deadline = undefined;
    if (pause !== undefined) return pause;

    this.log.error({ seconds: limitMs / 1000 }, `${this.name} hangs, and is started again`);
    this.progress.hangs++;
    this.progress.expect('a round has not ended');
    this.hanging++;
    void round.then(() => this.hanging--);
    return 0;
  }

  private async runRound(): Promise<number> {
    try {
      const pause = await this.work();
      this.progress.confirm();
      return pause;
    } catch (error) {
      logFailure(this.log, error, `${this.name} failed, and will be tried again`);
      // Anyone can read the readiness report, and the messages of other errors may quote users'
      // data.
      this.progress.expect(isOutage(error) ? reasonOf(error) : 'it fails, and the log says why');
      return AFTER_FAILURE_MS;
    }
  }

  private setTimer(endPause: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(endPause, Math.max(this.nextAt - Date.now(), 0));
  }
}
