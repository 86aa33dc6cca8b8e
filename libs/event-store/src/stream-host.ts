import type { Bus } from '@millrace/bus';
import { type BatchControl, KeyedBatcher, memoryLimits, TimeSlice } from '@millrace/capacity';
import type { Result } from '@millrace/contracts';
import { CrashGuard, type Telemetry } from '@millrace/platform';
import { type Clocks, type Database, isConflict } from '@millrace/store';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import type { CommitObserver } from './commit-observer';
import { Committer } from './committer';
import { readForBatch } from './batch-reads';
import type { StreamKind, StreamState } from './kinds';
import type { StreamOperation } from './operation';
import {
  dropUnwanted,
  OVERLOADED,
  type OperationQueue,
  type QueuedOperation,
} from './operation-queue';
import { Optimism } from './optimism';
import { Recovery } from './recovery';
import { StreamLoader } from './stream-loader';
import { type Decided, type Failed, UnitOfWork } from './unit-of-work';

/** With few concurrent batches each batch is larger, which lowers the cost per row. */
const BATCHING = { concurrency: 2, maxItems: 500 };
/** A batch runs operations for this long. Those that it has not reached go back to the queue. */
const DECIDING_MS = 50;
const MAX_QUEUED_OPERATIONS = 50_000;
/** A larger commit runs outside its batch, so that the other streams of the batch do not wait. */
const MAX_BYTES_IN_BATCH = 2 * 1024 * 1024;
const MAX_LARGE_COMMITS = 2;

type Batch<State> = Map<string, OperationQueue<State>>;
type Control<State> = BatchControl<QueuedOperation<State>, Result<unknown>>;

/**
 * Runs operations on event-sourced streams. The streams of a batch are read together, their
 * operations run in memory, and the changes are stored in one commit. An operation is answered only
 * after everything that it has read or written is stored. A batch is bounded in bytes and time,
 * orgs are served in turn, and a slow or failing stream continues outside its batch.
 */
export class StreamHost<State extends StreamState>
  implements OnApplicationBootstrap, OnModuleDestroy
{
  private readonly loader: StreamLoader<State>;
  private readonly committer: Committer<State>;
  private readonly recovery: Recovery<State>;
  private readonly guard: CrashGuard;
  private readonly batcher = new KeyedBatcher<QueuedOperation<State>, Result<unknown>>(
    {
      ...BATCHING,
      groupOf: ({ operation }) =>
        operation.isBackground ? `${operation.caller.orgId} background` : operation.caller.orgId,
    },
    (batch, control) => this.runBatch(batch, control),
  );
  private readonly optimism = new Optimism((id) => this.loader.cachedHeadOf(id));
  private largeCommits = 0;

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly database: Database,
    private readonly clocks: Clocks,
    bus: Bus,
    telemetry: Telemetry,
    observer?: CommitObserver<State>,
  ) {
    this.loader = new StreamLoader(kind, database, telemetry.log);
    this.committer = new Committer(kind, database, this.loader, bus, telemetry, observer);
    this.recovery = new Recovery(database, clocks, telemetry);
    this.guard = new CrashGuard(database);
    bus.onNotification(({ erased }) => erased?.forEach((id) => this.loader.forget(id)));
  }

  onApplicationBootstrap(): void {
    this.committer.dispatcher.start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.batcher.idle();
    await this.committer.dispatcher.stop();
  }

  /** Operations on one stream run in the order in which they were submitted. */
  async submit<Answer>(operation: StreamOperation<State, Answer>): Promise<Result<Answer>> {
    if (this.batcher.size >= MAX_QUEUED_OPERATIONS) return OVERLOADED;
    const queued = { operation, queuedAt: performance.now(), conflicts: 0 };
    return (await this.batcher.add(operation.streamId, queued)) as Result<Answer>;
  }

  /** Redelivered work is marked while it runs, because it may be what crashed the last process. */
  private async runBatch(received: Batch<State>, control: Control<State>): Promise<void> {
    const batch: Batch<State> = new Map();
    const marks = new Map<string, string>();
    for (const [id, all] of received) {
      const queue = dropUnwanted(all);
      if (queue.length > 0) batch.set(id, queue);
      const redelivered = queue.find(({ item }) => item.operation.caller.isRedelivery);
      if (redelivered) marks.set(id, markOf(redelivered.item.operation));
    }
    const suspects = await this.guard.mark([...marks.values()]);
    for (const [id, queue] of batch) {
      const mark = marks.get(id) ?? id;
      if (!suspects.has(mark) && !queue[0]?.item.operation.ignoresQuarantine) continue;
      batch.delete(id);
      control.detach(id, this.runAlone(id, queue, mark));
    }

    const detached = await this.runTogether(batch, control);
    const finished: string[] = [];
    for (const [id, queue] of batch) {
      const mark = marks.get(id);
      const work = detached.get(id);
      if (work) control.detach(id, mark ? this.clearMarkAfter(work, mark, queue) : work);
      else if (mark) finished.push(mark);
    }
    await this.guard.clear(finished);
  }

  /**
   * Runs and commits a batch. Returns, by stream, the work that continues after the batch. Each
   * promise resolves to the operations that must run again.
   */
  private async runTogether(
    batch: Batch<State>,
    control: Control<State>,
  ): Promise<Map<string, Promise<OperationQueue<State>>>> {
    const detached = new Map<string, Promise<OperationQueue<State>>>();
    const all = [...batch.values()].flat();
    const read = await readForBatch(
      this.database,
      this.clocks,
      all,
      (heads) => this.loader.loadBatch(heads),
      this.optimism.assumeHeads(batch),
    ).catch((error: unknown) => this.committer.fail(all, error));
    if (!read) return detached;

    const decided: Decided<State>[] = [];
    const failed: Failed<State>[] = [];
    const slice = new TimeSlice(DECIDING_MS);
    let bytes = 0;
    let hasDecidedAny = false;
    for (const [id, queue] of batch) {
      const loaded = read.streams.get(id);
      const isFull = hasDecidedAny && (slice.isOver || bytes > memoryLimits.page);
      if (loaded?.is === 'slow') {
        detached.set(id, this.runAlone(id, queue, id));
        continue;
      }
      if (loaded?.is !== 'ready' || isFull) {
        if (loaded?.is === 'ready') this.loader.putBack(loaded.stream);
        control.postpone(id, queue);
        continue;
      }

      hasDecidedAny = true;
      const result = await new UnitOfWork(this.kind, loaded, read.reads).decide(queue, slice);
      const isLarge = result.unit.bytes > MAX_BYTES_IN_BATCH;
      if ('error' in result) {
        failed.push(result);
      } else if (result.waitsFor || (isLarge && this.largeCommits < MAX_LARGE_COMMITS)) {
        detached.set(id, this.storeAlone(result));
      } else {
        decided.push(result);
        bytes += result.unit.bytes;
        if (result.rest.length > 0) control.postpone(id, result.rest);
      }
    }
    for (const failure of [...failed, ...(await this.committer.store(decided))]) {
      if (isConflict(failure.error)) this.optimism.noteConflict();
      detached.set(failure.id, this.recovery.recover(failure));
    }
    return detached;
  }

  /**
   * Runs a stream outside the batches, because it is slow to load or is suspected of a crash.
   * Returns the operations that must run again.
   */
  private runAlone(
    id: string,
    all: OperationQueue<State>,
    mark: string,
  ): Promise<OperationQueue<State>> {
    const work = this.guard.alone(mark, async (isExhausted) => {
      const queue = dropUnwanted(all);
      if (queue.length === 0) return [];
      if (isExhausted) return this.recovery.giveUp(id, queue);
      const ignoresQuarantine = queue[0]?.item.operation.ignoresQuarantine ?? false;
      try {
        // Locks, idempotency records and clocks are read after the load, which may take seconds.
        const loaded = await this.loader.loadAlone(id, ignoresQuarantine);
        const { reads } = await readForBatch(this.database, this.clocks, queue, async () => null);
        const unit = new UnitOfWork(this.kind, loaded, reads);
        const result = await unit.decide(queue, new TimeSlice(DECIDING_MS));
        return await ('error' in result ? this.recovery.recover(result) : this.storeAlone(result));
      } catch (error) {
        return this.recovery.recoverLoad(id, queue, error);
      }
    });
    return this.clearMarkAfter(work, mark, all);
  }

  private async storeAlone(decided: Decided<State>): Promise<OperationQueue<State>> {
    this.largeCommits++;
    const [failure] = await this.committer.store([decided]).finally(() => this.largeCommits--);
    if (failure) return this.recovery.recover(failure);
    await decided.waitsFor;
    return decided.rest;
  }

  /**
   * Clears the crash guard's mark when the work ends. After a defect the mark stays, so that
   * repeated failures are counted like crashes.
   */
  private async clearMarkAfter(
    work: Promise<OperationQueue<State>>,
    mark: string,
    queue: OperationQueue<State>,
  ): Promise<OperationQueue<State>> {
    const rest = await work;
    const isCounted = queue.some(
      ({ item }) => item.hasFailed && item.operation.caller.isRedelivery,
    );
    if (!isCounted) await this.guard.clear([mark]);
    return rest;
  }
}

/** A retried start may have a new instance id, so it is marked by its idempotency id. */
function markOf({ isNew, caller, streamId }: StreamOperation<never>): string {
  return (isNew && caller.once?.id) || streamId;
}
