import { type Batch, KeyedBatcher, memoryLimits, waitAtMost } from '@millrace/capacity';
import { type Caller, isJsonObject, type ServiceName } from '@millrace/contracts';
import { logFailure, Loop, type Telemetry } from '@millrace/platform';
import {
  claimDueQueues,
  deleteFromOutbox,
  measureOutbox,
  type OutboxQueue,
  readOutboxPage,
  type Sql,
  type StoredOutboxRow,
} from '@millrace/store';

/** A batch holds the queues of one org, so a receiver that is slow for one org delays no other. */
const BATCHING = { concurrency: 8, batchesPerGroup: 3, maxItems: 250 };
const PAGE = { messages: 1000, bytes: memoryLimits.page / 2 };
/**
 * After this long a page starts no more deliveries, and its remaining messages wait for a later
 * batch.
 */
const PAGE_MS = 1000;
/** Further ordering keys are left for the sweep, which finds them in the database. */
const MAX_QUEUED_KEYS = 50_000;
const SWEEP_MS = 1000;

export interface OutboxMessage<Content> {
  orderingKey: string;
  caller: Caller;
  content: Content;
}

export interface MessageSender<Content> {
  /**
   * Consecutive messages with one ordering key are sent together if they have the same group, which
   * means that their receiver keeps their order. A message without a group is sent alone.
   */
  groupOf(content: Content): string | undefined;
  /** Returns, for each message, whether its receiver has given a final answer. */
  deliver(messages: OutboxMessage<Content>[]): Promise<boolean[]>;
}

export interface QueueToFlush extends OutboxQueue {
  /** The queue belongs to long-running work, and must not delay the org's other queues. */
  isBacklog?: boolean;
}

type LoadedMessage<Content> = OutboxMessage<Content> & { row: StoredOutboxRow };

/**
 * Delivers a service's outbox messages, in order for each ordering key. Several replicas may
 * deliver the same queue at once. That needs no lock, because each starts at the front of the queue
 * and receivers recognise duplicates.
 */
export class OutboxDispatcher<Content> {
  private readonly sweep: Loop;
  private isStopping = false;
  private readonly batcher = new KeyedBatcher<QueueToFlush, undefined>(
    { ...BATCHING, groupOf: ({ orgId, isBacklog = false }) => `${orgId} ${isBacklog}` },
    (batch) => this.runBatch(batch),
  );

  constructor(
    private readonly service: ServiceName,
    private readonly sender: MessageSender<Content>,
    private readonly sql: Sql,
    private readonly telemetry: Telemetry,
  ) {
    this.sweep = new Loop(`The sweep of ${service}`, telemetry.log, () => this.sweepOnce());
  }

  start(): void {
    this.telemetry.deliveryLagSeconds.set({ service: this.service }, 0);
    this.sweep.start();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.sweep.stop();
    await this.batcher.idle();
  }

  /**
   * Delivers one page of these queues before it returns, and the rest afterwards. It never rejects:
   * what it cannot deliver is left for the sweep.
   */
  async flush(queues: QueueToFlush[]): Promise<void> {
    if (this.isStopping || this.batcher.size > MAX_QUEUED_KEYS) return;
    await Promise.all(queues.map((queue) => this.batcher.add(queue.orderingKey, queue)));
  }

  wake(): void {
    this.sweep.wake();
  }

  private async sweepOnce(): Promise<number> {
    const until = Date.now() + SWEEP_MS;
    const hasBacklog = await this.sweepPage();
    const drain = async (): Promise<void> => {
      while (Date.now() < until && !this.isStopping && (await this.sweepPage()));
    };
    if (hasBacklog) await Promise.all(Array.from({ length: BATCHING.batchesPerGroup }, drain));
    await this.measure();
    return hasBacklog ? 0 : SWEEP_MS;
  }

  /** Returns whether more queues may be due. It does not wait long for a slow receiver. */
  private async sweepPage(): Promise<boolean> {
    if (this.batcher.size > MAX_QUEUED_KEYS) return false;
    const claimed = await claimDueQueues(this.sql, this.service, BATCHING.maxItems);
    const queues = new Map(
      claimed.map((queue) => [queue.orderingKey, { ...queue, isBacklog: true }]),
    );
    await waitAtMost(this.flush([...queues.values()]), SWEEP_MS);
    return claimed.length === BATCHING.maxItems;
  }

  private async measure(): Promise<void> {
    const { messages, lagSeconds } = await measureOutbox(this.sql, this.service);
    this.telemetry.outboxMessages.set({ service: this.service }, messages);
    this.telemetry.deliveryLagSeconds.set({ service: this.service }, lagSeconds);
  }

  private async runBatch(batch: Batch<QueueToFlush, undefined>): Promise<void> {
    const unfinished = await this.deliverPage([...batch.keys()]).catch((error: unknown) => {
      logFailure(this.telemetry.log, error, 'A delivery failed, and will be tried again');
      return new Set<string>();
    });
    for (const [orderingKey, requests] of batch) {
      const queue = requests[0]?.item;
      if (queue && unfinished.has(orderingKey)) void this.flush([{ ...queue, isBacklog: true }]);
      for (const request of requests) request.resolve(undefined);
    }
  }

  /** Returns the ordering keys that have more messages, and should get another page at once. */
  private async deliverPage(orderingKeys: string[]): Promise<Set<string>> {
    if (this.isStopping) return new Set();
    const { messages: rows, unfinished } = await readOutboxPage(this.sql, orderingKeys, PAGE);
    const queues = new Map<string, LoadedMessage<Content>[]>();
    const blocked = new Set<string>();
    for (const row of rows) {
      const message = blocked.has(row.lane) ? undefined : this.parse(row);
      const queue = queues.get(row.lane) ?? [];
      if (message) queue.push(message);
      else blocked.add(row.lane);
      queues.set(row.lane, queue);
    }

    const delivered = await this.deliverInOrder(queues, blocked);
    await deleteFromOutbox(this.sql, delivered);
    this.telemetry.deliveries.inc({ service: this.service }, delivered.length);
    for (const [orderingKey, queue] of queues) if (queue.length > 0) unfinished.add(orderingKey);
    // A receiver that accepted some messages may only have run out of room, so it is asked again at
    // once.
    const advanced = new Set(delivered.map((row) => row.lane));
    for (const orderingKey of blocked) {
      if (advanced.has(orderingKey)) unfinished.add(orderingKey);
      else unfinished.delete(orderingKey);
    }
    return unfinished;
  }

  /** A queue stops at a message that gets no final answer, and its key is added to `blocked`. */
  private async deliverInOrder(
    queues: Map<string, LoadedMessage<Content>[]>,
    blocked: Set<string>,
  ): Promise<StoredOutboxRow[]> {
    const delivered: StoredOutboxRow[] = [];
    const until = Date.now() + PAGE_MS;
    do {
      const messages = [...queues.values()].flatMap((queue) => this.takeGroup(queue));
      if (messages.length === 0) break;
      const answered = await this.sender.deliver(messages);
      messages.forEach((message, index) => {
        if (answered[index]) return void delivered.push(message.row);
        blocked.add(message.orderingKey);
        queues.delete(message.orderingKey);
      });
    } while (Date.now() < until);
    return delivered;
  }

  private takeGroup(queue: LoadedMessage<Content>[]): LoadedMessage<Content>[] {
    const group = queue[0] && this.sender.groupOf(queue[0].content);
    if (group === undefined) return queue.splice(0, 1);
    const end = queue.findIndex((message) => this.sender.groupOf(message.content) !== group);
    return queue.splice(0, end < 0 ? queue.length : end);
  }

  /** A damaged row blocks only the messages with its own ordering key. */
  private parse(row: StoredOutboxRow): LoadedMessage<Content> | undefined {
    const caller: Caller = {
      orgId: row.org_id,
      actor: row.actor,
      requestId: row.request_id ?? undefined,
      traceparent: row.traceparent ?? undefined,
      once: { id: row.id },
      epoch: row.epoch,
      isRedelivery: row.is_overdue || undefined,
    };
    const content = parseObject(row.content) as Content | undefined;
    if (content) return { row, orderingKey: row.lane, caller, content };

    const place = { orderingKey: row.lane, id: row.id };
    this.telemetry.log.error(
      place,
      'A row of the outbox is not a JSON object. Repair or delete it',
    );
    return undefined;
  }
}

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
