import type { Bus } from '@millrace/bus';
import { type BatchControl, KeyedBatcher, memoryLimits, TimeSlice } from '@millrace/capacity';
import type { Result } from '@millrace/contracts';
import { CrashGuard, type Telemetry } from '@millrace/platform';
import type { Clocks, Database } from '@millrace/store';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import { Committer } from './committer';
import { readFacts } from './facts';
import type { StreamKind, StreamState } from './kinds';
import type { StreamOperation } from './operation';
import { dropUnwanted, OVERLOADED, type Queue, type QueuedOperation } from './operation-queue';
import { Recovery } from './recovery';
import { StreamLoader } from './stream-loader';
import { type Decided, type Failed, UnitOfWork } from './unit-of-work';

/** Few batches at once make each larger, and a row cheaper. */
const BATCHING = { concurrency: 2, maxItems: 500 };
/** A batch decides for this long. The turns that it has not reached go back to the queue. */
const DECIDING_MS = 50;
const MAX_QUEUED_TURNS = 50_000;
/** A larger commit runs beside the batches, so that the other streams of its batch do not wait. */
const MAX_BYTES_IN_BATCH = 2 * 1024 * 1024;
const MAX_LARGE_COMMITS = 2;

type Batch<State> = Map<string, Queue<State>>;
type Control<State> = BatchControl<QueuedOperation<State>, Result<unknown>>;

/**
 * Runs turns on event-sourced streams. A batch is read together, decided in memory, and stored in
 * one commit. No turn is answered before all that it has seen or done is stored. A batch is bounded
 * in bytes and time, orgs are served in turn, and a stream that is slow or failing leaves its batch.
 */
export class StreamHost<State extends StreamState>
  implements OnApplicationBootstrap, OnModuleDestroy
{
  private readonly loader: StreamLoader<State>;
  private readonly committer: Committer<State>;
  private readonly recovery: Recovery<State>;
  private readonly guard: CrashGuard;
  private readonly batcher = new KeyedBatcher<QueuedOperation<State>, Result<unknown>>(
    { ...BATCHING, groupOf: ({ turn }) => `${turn.caller.orgId} ${turn.isBackground ?? false}` },
    (batch, control) => this.runBatch(batch, control),
  );
  private largeCommits = 0;

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly database: Database,
    private readonly clocks: Clocks,
    bus: Bus,
    telemetry: Telemetry,
  ) {
    this.loader = new StreamLoader(kind, database, telemetry.log);
    this.committer = new Committer(kind, database, this.loader, bus, telemetry);
    this.recovery = new Recovery(database, clocks, telemetry);
    this.guard = new CrashGuard(database);
  }

  onApplicationBootstrap(): void {
    this.committer.relay.start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.batcher.idle();
    await this.committer.relay.stop();
  }

  /** Turns on one stream are taken in the order in which they were given. */
  async submit<Answer>(turn: StreamOperation<State, Answer>): Promise<Result<Answer>> {
    if (this.batcher.size >= MAX_QUEUED_TURNS) return OVERLOADED;
    const queued = { turn, queuedAt: performance.now(), conflicts: 0 };
    return (await this.batcher.add(turn.streamId, queued)) as Result<Answer>;
  }

  /** Redelivered work is marked while it runs, because it may be what ended the last process. */
  private async runBatch(taken: Batch<State>, control: Control<State>): Promise<void> {
    const batch: Batch<State> = new Map();
    const marks = new Map<string, string>();
    for (const [id, all] of taken) {
      const queue = dropUnwanted(all);
      if (queue.length > 0) batch.set(id, queue);
      const redelivered = queue.find(({ item }) => item.turn.caller.isRedelivery);
      if (redelivered) marks.set(id, markOf(redelivered.item.turn));
    }
    const suspects = await this.guard.mark([...marks.values()]);
    for (const [id, queue] of batch) {
      const mark = marks.get(id) ?? id;
      if (!suspects.has(mark) && !queue[0]?.item.turn.ignoresQuarantine) continue;
      batch.delete(id);
      control.detach(id, this.runAlone(id, queue, mark));
    }

    const detached = await this.runTogether(batch, control);
    const finished: string[] = [];
    for (const [id, queue] of batch) {
      const mark = marks.get(id);
      const work = detached.get(id);
      if (work) control.detach(id, mark ? this.thenClear(work, mark, queue) : work);
      else if (mark) finished.push(mark);
    }
    await this.guard.clear(finished);
  }

  /** Gives the work that goes on after the batch, by stream. Each ends with its turns to run again. */
  private async runTogether(
    batch: Batch<State>,
    control: Control<State>,
  ): Promise<Map<string, Promise<Queue<State>>>> {
    const detached = new Map<string, Promise<Queue<State>>>();
    const all = [...batch.values()].flat();
    const read = await readFacts(this.database, this.clocks, all, (heads) =>
      this.loader.loadBatch(heads),
    ).catch((error: unknown) => this.committer.fail(all, error));
    if (!read) return detached;

    const decided: Decided<State>[] = [];
    const failed: Failed<State>[] = [];
    const slice = new TimeSlice(DECIDING_MS);
    let bytes = 0;
    let hasBegun = false;
    for (const [id, queue] of batch) {
      const loaded = read.streams.get(id);
      const isFull = hasBegun && (slice.isOver || bytes > memoryLimits.page);
      if (loaded?.is === 'slow') {
        detached.set(id, this.runAlone(id, queue, id));
        continue;
      }
      if (loaded?.is !== 'ready' || isFull) {
        if (loaded?.is === 'ready') this.loader.putBack(loaded.stream);
        control.postpone(id, queue);
        continue;
      }

      hasBegun = true;
      const result = await new UnitOfWork(this.kind, loaded, read.facts).decide(queue, slice);
      const isLarge = result.draft.bytes > MAX_BYTES_IN_BATCH;
      if ('error' in result) {
        failed.push(result);
      } else if (result.waitsFor || (isLarge && this.largeCommits < MAX_LARGE_COMMITS)) {
        detached.set(id, this.storeAlone(result));
      } else {
        decided.push(result);
        bytes += result.draft.bytes;
        if (result.rest.length > 0) control.postpone(id, result.rest);
      }
    }
    for (const failure of [...failed, ...(await this.committer.store(decided))]) {
      detached.set(failure.id, this.recovery.recover(failure));
    }
    return detached;
  }

  /** For a suspect, or a stream that is slow to load. It gives the turns to run again. */
  private runAlone(id: string, all: Queue<State>, mark: string): Promise<Queue<State>> {
    const work = this.guard.alone(mark, async (isExhausted) => {
      const queue = dropUnwanted(all);
      if (queue.length === 0) return [];
      if (isExhausted) return this.recovery.giveUp(id, queue);
      const ignoresQuarantine = queue[0]?.item.turn.ignoresQuarantine ?? false;
      try {
        // The facts are read after the load, which may take seconds.
        const loaded = await this.loader.loadAlone(id, ignoresQuarantine);
        const { facts } = await readFacts(this.database, this.clocks, queue, async () => null);
        const draft = new UnitOfWork(this.kind, loaded, facts);
        const result = await draft.decide(queue, new TimeSlice(DECIDING_MS));
        return await ('error' in result ? this.recovery.recover(result) : this.storeAlone(result));
      } catch (error) {
        return this.recovery.recoverLoad(id, queue, error);
      }
    });
    return this.thenClear(work, mark, all);
  }

  private async storeAlone(decided: Decided<State>): Promise<Queue<State>> {
    this.largeCommits++;
    const [failure] = await this.committer.store([decided]).finally(() => this.largeCommits--);
    if (failure) return this.recovery.recover(failure);
    await decided.waitsFor;
    return decided.rest;
  }

  /** After a defect the mark stays, so that repeated failures are counted like crashes. */
  private async thenClear(
    work: Promise<Queue<State>>,
    mark: string,
    queue: Queue<State>,
  ): Promise<Queue<State>> {
    const rest = await work;
    const isCounted = queue.some(({ item }) => item.hasFailed && item.turn.caller.isRedelivery);
    if (!isCounted) await this.guard.clear([mark]);
    return rest;
  }
}

/** A start that is tried again may come with a new instance id. */
function markOf({ isNew, caller, streamId }: StreamOperation<never>): string {
  return (isNew && caller.once?.id) || streamId;
}
