import type { Caller, ServiceName } from '@millrace/contracts';
import {
  claimLanes,
  measureOutbox,
  readParcels,
  removeParcels,
  type Sql,
  type StoredParcel,
} from '@millrace/store';
import { logFailure } from '../failures';
import { KeyedBatcher } from '../keyed-batcher';
import { Loop } from '../loop';
import type { Telemetry } from '../telemetry';

const BATCHES_AT_ONCE = 4;
const LANES_AT_ONCE = 250;
const PARCELS_AT_ONCE = 1000;
const SWEEP_MS = 1000;

export interface Parcel<Content> {
  lane: string;
  caller: Caller;
  content: Content;
}

export interface Courier<Content> {
  /**
   * Neighbours in a lane travel together if they have the same name here, which says that their
   * receiver keeps their order. A parcel without one travels alone.
   */
  convoyOf(content: Content): string | undefined;
  /** Says of each parcel whether its receiver has given a final answer. */
  deliver(parcels: Parcel<Content>[]): Promise<boolean[]>;
}

type Loaded<Content> = Parcel<Content> & { row: StoredParcel };

/**
 * Empties a service's outbox. Any replica may deliver any lane, even at the same time as another:
 * each goes from the front, and receivers know a repeat, so order holds without a lock.
 */
export class Relay<Content> {
  private readonly sweep: Loop;
  private isStopping = false;
  private readonly batcher = new KeyedBatcher<null, undefined>(
    { concurrency: BATCHES_AT_ONCE, maxItems: LANES_AT_ONCE },
    async (batch) => {
      await this.drain(new Set(batch.keys())).catch((error: unknown) => {
        logFailure(this.telemetry.log, error, 'A delivery failed, and will be tried again');
      });
      for (const waiting of [...batch.values()].flat()) waiting.resolve(undefined);
    },
  );

  constructor(
    private readonly sender: ServiceName,
    private readonly courier: Courier<Content>,
    private readonly sql: Sql,
    private readonly telemetry: Telemetry,
  ) {
    this.sweep = new Loop(`The sweep of ${sender}`, telemetry.log, () => this.sweepOnce());
  }

  start(): void {
    this.sweep.start();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.sweep.stop();
    await this.batcher.idle();
  }

  /** Tries these lanes now. It never fails: what it cannot deliver is left for the sweep. */
  async flush(lanes: string[]): Promise<void> {
    await Promise.all(lanes.map((lane) => this.batcher.add(lane, null)));
  }

  wake(): void {
    this.sweep.wake();
  }

  /** A backlog gets all batches but one, which stays free for what is fresh. */
  private async sweepOnce(): Promise<number> {
    const until = Date.now() + SWEEP_MS;
    const hasBacklog = await this.sweepPage();
    const workOff = async (): Promise<void> => {
      while (Date.now() < until && !this.isStopping && (await this.sweepPage()));
    };
    if (hasBacklog) await Promise.all(Array.from({ length: BATCHES_AT_ONCE - 1 }, workOff));
    await this.measure();
    return hasBacklog ? 0 : SWEEP_MS;
  }

  /** Says whether the page was full. */
  private async sweepPage(): Promise<boolean> {
    const lanes = await claimLanes(this.sql, this.sender, LANES_AT_ONCE);
    await this.flush([...new Set(lanes)]);
    return lanes.length === LANES_AT_ONCE;
  }

  private async measure(): Promise<void> {
    const { parcels, lagSeconds } = await measureOutbox(this.sql, this.sender);
    this.telemetry.outboxParcels.set({ service: this.sender }, parcels);
    this.telemetry.deliveryLagSeconds.set({ service: this.sender }, lagSeconds);
  }

  private async drain(lanes: Set<string>): Promise<void> {
    while (lanes.size > 0 && !this.isStopping) {
      const { parcels, hasMore } = await readParcels(this.sql, [...lanes], PARCELS_AT_ONCE);
      const queues = new Map<string, Loaded<Content>[]>();
      for (const row of parcels) {
        const queue = queues.get(row.lane) ?? [];
        queue.push(load(row));
        queues.set(row.lane, queue);
      }
      const delivered = await this.deliverInOrder(queues, lanes);
      await removeParcels(this.sql, delivered);
      this.telemetry.deliveries.inc({ service: this.sender }, delivered.length);
      if (!hasMore) return;
    }
  }

  /** A lane whose parcel is not taken stops there, and is struck from `lanes`. */
  private async deliverInOrder(
    queues: Map<string, Loaded<Content>[]>,
    lanes: Set<string>,
  ): Promise<StoredParcel[]> {
    const delivered: StoredParcel[] = [];
    for (;;) {
      const fronts = [...queues].flatMap(([lane, queue]) =>
        lanes.has(lane) ? this.takeConvoy(queue) : [],
      );
      if (fronts.length === 0) return delivered;
      const taken = await this.courier.deliver(fronts);
      fronts.forEach((parcel, index) => {
        if (taken[index]) delivered.push(parcel.row);
        else lanes.delete(parcel.lane);
      });
    }
  }

  private takeConvoy(queue: Loaded<Content>[]): Loaded<Content>[] {
    const convoy = queue[0] && this.courier.convoyOf(queue[0].content);
    if (convoy === undefined) return queue.splice(0, 1);
    const end = queue.findIndex((parcel) => this.courier.convoyOf(parcel.content) !== convoy);
    return queue.splice(0, end < 0 ? queue.length : end);
  }
}

function load<Content>(row: StoredParcel): Loaded<Content> {
  const caller: Caller = {
    orgId: row.org_id,
    actor: row.actor,
    requestId: row.request_id ?? undefined,
    once: { id: row.id },
  };
  return { row, lane: row.lane, caller, content: JSON.parse(row.content) as Content };
}
