import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import type { Logger } from 'pino';
import { logFailure } from './failures';

const AFTER_FAILURE_MS = 1000;

/**
 * Background work that repeats, never overlaps itself, and survives its own failures.
 * As a provider it starts and stops with its service.
 */
export class Loop implements OnApplicationBootstrap, OnModuleDestroy {
  private running?: Promise<void>;
  private isStopped = false;
  private nextAt = 0;
  private timer?: NodeJS.Timeout;
  private endPause?: () => void;

  /** `work` answers with the milliseconds to pause before it runs again. */
  constructor(
    private readonly name: string,
    private readonly log: Logger,
    private readonly work: () => Promise<number>,
  ) {}

  start(): void {
    this.running = this.run();
  }

  /** Makes the next round begin no later than this time. */
  wake(at: number = Date.now()): void {
    if (at >= this.nextAt) return;
    this.nextAt = at;
    if (this.endPause) this.setTimer(this.endPause);
  }

  /** Waits for the round in hand. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.wake(0);
    await this.running;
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
      const pause = await this.work().catch((error: unknown) => {
        logFailure(this.log, error, `${this.name} failed, and will be tried again`);
        return AFTER_FAILURE_MS;
      });
      this.nextAt = Math.min(this.nextAt, Date.now() + pause);
      await new Promise<void>((resolve) => this.setTimer((this.endPause = resolve)));
      this.endPause = undefined;
    }
  }

  private setTimer(endPause: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(endPause, Math.max(this.nextAt - Date.now(), 0));
  }
}
