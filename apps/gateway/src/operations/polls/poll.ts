import type { ClientSignal } from '../operation';

const MAX_WAIT_MS = 30 * 60_000;

/** One waiting request. It is woken with the keys of the interests that it should try again. */
export class Poll {
  /** Its time is up, its client has gone, or the server is stopping. */
  isOver = false;
  /** The keys that it was woken for since the last call of `next`. */
  dueKeys = new Set<string>();
  private resume?: () => void;
  private readonly idleListeners: (() => void)[] = [];
  private readonly deadline: NodeJS.Timeout;

  constructor(
    private readonly signal: ClientSignal | undefined,
    waitMs: number,
  ) {
    this.deadline = setTimeout(this.end, Math.min(waitMs, MAX_WAIT_MS));
    signal?.addEventListener('abort', this.end);
  }

  get isSleeping(): boolean {
    return this.resume !== undefined;
  }

  get hasClient(): boolean {
    return !this.signal?.aborted;
  }

  readonly end = (): void => {
    this.isOver = true;
    this.stopSleeping();
  };

  wake(key: string): void {
    this.dueKeys.add(key);
    this.stopSleeping();
  }

  /** Sleeps until it is woken or over, and returns the keys that it was woken for. */
  async next(): Promise<Set<string>> {
    if (this.dueKeys.size === 0 && !this.isOver && this.hasClient) {
      this.reportIdle();
      await new Promise<void>((resolve) => (this.resume = resolve));
    }
    const keys = this.dueKeys;
    this.dueKeys = new Set();
    return keys;
  }

  /** Resolves when it next goes to sleep, or is closed. */
  whenIdle(): Promise<void> {
    return new Promise((resolve) => this.idleListeners.push(resolve));
  }

  close(): void {
    clearTimeout(this.deadline);
    this.signal?.removeEventListener('abort', this.end);
    this.reportIdle();
  }

  private stopSleeping(): void {
    this.resume?.();
    this.resume = undefined;
  }

  private reportIdle(): void {
    for (const listener of this.idleListeners.splice(0)) listener();
  }
}
