import { setImmediate as nextTurn } from 'node:timers/promises';

export interface Waiting<Item, Answer> {
  item: Item;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

/** Each key's items, in the order in which they came. */
export type Batch<Item, Answer> = Map<string, Waiting<Item, Answer>[]>;

export interface BatcherOptions {
  /** How many batches may run at once. */
  concurrency: number;
  maxItems: number;
}

/**
 * Gathers concurrent work into batches, and never has one key in two batches at once. Nothing waits
 * for a timer: an idle batcher starts at once, and a busy one gathers while it works.
 */
export class KeyedBatcher<Item, Answer> {
  private readonly queues: Batch<Item, Answer> = new Map();
  private readonly busyKeys = new Set<string>();
  private readonly workers = new Set<Promise<void>>();
  private isWorkerStarting = false;
  /** The items that have no answer yet. */
  size = 0;

  /** `run` resolves each item. If it throws, those that it has not resolved are rejected. */
  constructor(
    private readonly options: BatcherOptions,
    private readonly run: (batch: Batch<Item, Answer>) => Promise<void>,
  ) {}

  add(key: string, item: Item): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const queue = this.queues.get(key);
      if (queue) queue.push({ item, resolve, reject });
      else this.queues.set(key, [{ item, resolve, reject }]);
      this.size++;
      this.startWorker();
    });
  }

  async idle(): Promise<void> {
    while (this.workers.size > 0) await Promise.all(this.workers);
  }

  private startWorker(): void {
    if (this.isWorkerStarting || this.workers.size >= this.options.concurrency) return;
    this.isWorkerStarting = true;
    const worker = this.work().then(() => {
      this.workers.delete(worker);
      if (this.hasFreeKey()) this.startWorker();
    });
    this.workers.add(worker);
  }

  private async work(): Promise<void> {
    // Requests that arrived together are all read by then.
    await nextTurn();
    this.isWorkerStarting = false;
    const batch = this.take();
    if (batch.size === 0) return;
    if (this.hasFreeKey()) this.startWorker();
    try {
      await this.run(batch);
    } catch (error) {
      for (const waiting of [...batch.values()].flat()) waiting.reject(error);
    }
    for (const [key, items] of batch) {
      this.busyKeys.delete(key);
      this.size -= items.length;
    }
  }

  private hasFreeKey(): boolean {
    for (const key of this.queues.keys()) if (!this.busyKeys.has(key)) return true;
    return false;
  }

  private take(): Batch<Item, Answer> {
    const batch: Batch<Item, Answer> = new Map();
    let room = this.options.maxItems;
    for (const [key, queue] of this.queues) {
      if (room === 0) break;
      if (this.busyKeys.has(key)) continue;
      const items = queue.splice(0, room);
      room -= items.length;
      batch.set(key, items);
      this.busyKeys.add(key);
      // What is left goes to the back, so that one busy key starves no other.
      this.queues.delete(key);
      if (queue.length > 0) this.queues.set(key, queue);
    }
    return batch;
  }
}
