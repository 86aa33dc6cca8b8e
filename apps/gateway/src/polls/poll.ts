import type { Socket } from 'node:net';

const MAX_WAIT_MS = 30 * 60_000;

/** One request that waits. It is woken with the keys of what is worth looking at again. */
export class Poll {
  /** Its time is up, its client has gone, or the server is stopping. */
  isOver = false;
  /** The keys that it was woken for since it last asked. */
  dueKeys = new Set<string>();
  private resume?: () => void;
  private readonly idleListeners: (() => void)[] = [];
  private readonly deadline: NodeJS.Timeout;

  constructor(
    private readonly socket: Socket,
    waitMs: number,
  ) {
    this.deadline = setTimeout(this.end, Math.min(waitMs, MAX_WAIT_MS));
    socket.once('close', this.end);
  }

  get isSleeping(): boolean {
    return this.resume !== undefined;
  }

  get hasClient(): boolean {
    return !this.socket.destroyed;
  }

  readonly end = (): void => {
    this.isOver = true;
    this.rouse();
  };

  wake(key: string): void {
    this.dueKeys.add(key);
    this.rouse();
  }

  /** Sleeps until it is woken or over, and gives the keys that it was woken for. */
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
    this.socket.off('close', this.end);
    this.reportIdle();
  }

  private rouse(): void {
    this.resume?.();
    this.resume = undefined;
  }

  private reportIdle(): void {
    for (const listener of this.idleListeners.splice(0)) listener();
  }
}
