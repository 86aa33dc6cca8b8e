import { setImmediate } from 'node:timers/promises';

export interface Waiting<Item, Answer> {
  item: Item;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

/** Each key's items, in the order in which they came. */
export type Batch<Item, Answer> = Map<string, Waiting<Item, Answer>[]>;

/** What a batch can do with a key, instead of answering its items before the batch ends. */
export interface BatchControl<Item, Answer> {
  /** Returns the last items of a key to the queue, for a later batch. */
  postpone(key: string, items: Waiting<Item, Answer>[]): void;
  /**
   * Keeps the key busy until the work ends, but lets the next batch start. The work resolves to the
   * items that must be postponed.
   */
  detach(key: string, work: Promise<Waiting<Item, Answer>[]>): void;
}

export interface BatcherOptions<Item> {
  /** How many batches may run at once. */
  concurrency: number;
  maxItems: number;
  /** Groups are served in turn, however many keys each has. A key's first item sets its group. */
  groupOf?(item: Item): string;
  /** If set, a batch holds one group only, and each group may run this many batches at once. */
  batchesPerGroup?: number;
}

interface Queue<Item, Answer> {
  group: string;
  items: Waiting<Item, Answer>[];
}

/**
 * Collects concurrent work into batches, and never has one key in two batches at once. There is no
 * timer: an idle batcher starts at once, and a busy one collects items while it works.
 */
export class KeyedBatcher<Item, Answer> {
  private readonly queues = new Map<string, Queue<Item, Answer>>();
  /** The keys that have items and are not busy, by group. The next to be served comes first. */
  private readonly ready = new Map<string, Set<string>>();
  private readonly busyKeys = new Set<string>();
  private readonly batchesByGroup = new Map<string, number>();
  private readonly workers = new Set<Promise<void>>();
  private readonly detached = new Set<Promise<void>>();
  private isWorkerStarting = false;
  /** The number of items that are waiting or running. */
  size = 0;

  /** `run` resolves each item. If it throws, those that it has not resolved are rejected. */
  constructor(
    private readonly options: BatcherOptions<Item>,
    private readonly run: (
      batch: Batch<Item, Answer>,
      control: BatchControl<Item, Answer>,
    ) => Promise<void>,
  ) {}

  add(key: string, item: Item): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const queue = this.queueOf(key, item);
      queue.items.push({ item, resolve, reject });
      this.size++;
      if (!this.busyKeys.has(key)) this.makeReady(key, queue.group);
      this.startWorker();
    });
  }

  async idle(): Promise<void> {
    while (this.workers.size + this.detached.size > 0) {
      await Promise.all([...this.workers, ...this.detached]);
    }
  }

  private queueOf(key: string, first: Item): Queue<Item, Answer> {
    let queue = this.queues.get(key);
    if (!queue) {
      queue = { group: this.options.groupOf?.(first) ?? '', items: [] };
      this.queues.set(key, queue);
    }
    return queue;
  }

  private makeReady(key: string, group: string): void {
    const keys = this.ready.get(group);
    if (keys) keys.add(key);
    else this.ready.set(group, new Set([key]));
  }

  private startWorker(): void {
    if (this.isWorkerStarting || this.workers.size >= this.options.concurrency) return;
    if (this.nextGroup() === undefined) return;
    this.isWorkerStarting = true;
    const worker = this.work().then(() => {
      this.workers.delete(worker);
      this.startWorker();
    });
    this.workers.add(worker);
  }

  private async work(): Promise<void> {
    // Wait for one iteration of the event loop, so that requests that arrived together share a
    // batch.
    await setImmediate();
    this.isWorkerStarting = false;
    const group = this.nextGroup();
    if (group === undefined) return;
    const batch = this.take(group);
    this.countBatch(group, 1);
    this.startWorker();
    await this.runBatch(batch);
    this.countBatch(group, -1);
  }

  private async runBatch(batch: Batch<Item, Answer>): Promise<void> {
    const postponed: Batch<Item, Answer> = new Map();
    const detached = new Map<string, Promise<Waiting<Item, Answer>[]>>();
    try {
      await this.run(batch, {
        postpone: (key, items) => postponed.set(key, items),
        detach: (key, work) => {
          // The work may fail while the batch still runs. `finishLater` handles that afterwards.
          work.catch(() => undefined);
          detached.set(key, work);
        },
      });
    } catch (error) {
      postponed.clear();
      for (const [key, items] of batch) if (!detached.has(key)) rejectAll(items, error);
    }

    const unserved: string[] = [];
    for (const [key, items] of batch) {
      const work = detached.get(key);
      const left = postponed.get(key) ?? [];
      if (work) {
        this.finishLater(key, items, work);
      } else {
        this.finish(key, items, left);
        if (left.length === items.length) unserved.push(key);
      }
    }
    this.moveToFront(unserved);
  }

  private finishLater(
    key: string,
    items: Waiting<Item, Answer>[],
    work: Promise<Waiting<Item, Answer>[]>,
  ): void {
    const finishing = work
      .catch((error: unknown) => {
        rejectAll(items, error);
        return [];
      })
      .then((postponed) => {
        this.detached.delete(finishing);
        this.finish(key, items, postponed);
        this.startWorker();
      });
    this.detached.add(finishing);
  }

  /** The key's remaining items go to the back of its group, so that a busy key starves no other. */
  private finish(
    key: string,
    items: Waiting<Item, Answer>[],
    postponed: Waiting<Item, Answer>[],
  ): void {
    this.busyKeys.delete(key);
    this.size -= items.length - postponed.length;
    if (postponed[0]) this.queueOf(key, postponed[0].item).items.unshift(...postponed);
    const queue = this.queues.get(key);
    if (queue) this.makeReady(key, queue.group);
  }

  /** Keys that a batch did not reach keep their place before those that came later. */
  private moveToFront(keys: string[]): void {
    if (keys.length === 0) return;
    for (const [group, ready] of this.ready) {
      const first = keys.filter((key) => ready.has(key));
      if (first.length > 0) this.ready.set(group, new Set([...first, ...ready]));
    }
  }

  private nextGroup(): string | undefined {
    const { batchesPerGroup = Infinity } = this.options;
    for (const group of this.ready.keys()) {
      if ((this.batchesByGroup.get(group) ?? 0) < batchesPerGroup) return group;
    }
    return undefined;
  }

  private countBatch(group: string, change: number): void {
    const count = (this.batchesByGroup.get(group) ?? 0) + change;
    if (count === 0) this.batchesByGroup.delete(group);
    else this.batchesByGroup.set(group, count);
  }

  /** Takes one key of each group in turn. The group that came first then goes to the back. */
  private take(firstGroup: string): Batch<Item, Answer> {
    const { maxItems, batchesPerGroup } = this.options;
    const groups = batchesPerGroup === undefined ? [...this.ready.keys()] : [firstGroup];
    const rotation = groups.map((group) => this.ready.get(group)?.values());
    const batch: Batch<Item, Answer> = new Map();
    let room = maxItems;
    for (let index = 0; index < rotation.length && room > 0; index++) {
      const key = rotation[index]?.next().value;
      if (key === undefined) continue;
      const items = this.takeItems(key, room);
      batch.set(key, items);
      room -= items.length;
      rotation.push(rotation[index]);
    }

    const rest = this.ready.get(firstGroup);
    this.ready.delete(firstGroup);
    if (rest) this.ready.set(firstGroup, rest);
    return batch;
  }

  private takeItems(key: string, room: number): Waiting<Item, Answer>[] {
    const queue = this.queues.get(key);
    if (!queue) return [];
    const items = queue.items.splice(0, room);
    if (queue.items.length === 0) this.queues.delete(key);
    this.busyKeys.add(key);
    const ready = this.ready.get(queue.group);
    ready?.delete(key);
    if (ready?.size === 0) this.ready.delete(queue.group);
    return items;
  }
}

function rejectAll<Item, Answer>(items: Waiting<Item, Answer>[], error: unknown): void {
  for (const waiting of items) waiting.reject(error);
}
