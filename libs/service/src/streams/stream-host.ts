import type { Bus } from '@millrace/bus';
import { refuse, type Result } from '@millrace/contracts';
import {
  type Clocks,
  commit,
  type Current,
  type Database,
  isConflict,
  isRejection,
  readLocks,
  readReceipts,
} from '@millrace/store';
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import { refusalFor } from '../failures';
import { KeyedBatcher, type Waiting } from '../keyed-batcher';
import { Relay } from '../relay/relay';
import { StreamCourier } from '../relay/stream-courier';
import type { Telemetry } from '../telemetry';
import { hintFor, type StreamParcel } from './aftermath';
import { Draft, type Facts } from './draft';
import type { StreamKind, StreamState } from './kinds';
import type { Stream } from './stream';
import { StreamCache } from './stream-cache';
import type { Turn } from './turn';

/** Few batches at once make each larger, and a row cheaper. */
const BATCHING = { concurrency: 2, maxItems: 500 };
const MAX_QUEUED_TURNS = 50_000;
const MAX_ATTEMPTS = 20;

/** The waiting turns of one stream. */
type Queue<State> = Waiting<Turn<State>, Result<unknown>>[];

interface Decided<State extends StreamState> {
  id: string;
  queue: Queue<State>;
  draft: Draft<State>;
}

/**
 * Runs turns on event-sourced streams. A batch is read together, decided in memory, and stored in
 * one commit. No turn is answered before all that it has seen or done is stored.
 */
export class StreamHost<State extends StreamState>
  implements OnApplicationBootstrap, OnModuleDestroy
{
  private readonly cache: StreamCache<State>;
  private readonly relay: Relay<StreamParcel>;
  private readonly batcher = new KeyedBatcher<Turn<State>, Result<unknown>>(BATCHING, (batch) =>
    this.run(batch, 1),
  );

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
  ) {
    this.cache = new StreamCache(kind, database);
    this.relay = new Relay(kind.service, new StreamCourier(bus), database, telemetry);
  }

  onApplicationBootstrap(): void {
    this.relay.start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.batcher.idle();
    await this.relay.stop();
  }

  /** Turns on one stream are taken in the order in which they were given. */
  async submit<Answer>(turn: Turn<State, Answer>): Promise<Result<Answer>> {
    if (this.batcher.size >= MAX_QUEUED_TURNS) {
      return refuse(
        'overloaded',
        'OVERLOADED',
        'Too many commands are waiting. Try again shortly.',
      );
    }
    return (await this.batcher.add(turn.streamId, turn)) as Result<Answer>;
  }

  private async run(batch: Map<string, Queue<State>>, attempt: number): Promise<void> {
    const turns = [...batch.values()].flat();
    const read = await this.read(batch, attempt > 1).catch((error: unknown) =>
      this.fail(turns, error),
    );
    if (!read) return;

    const [streams, facts] = read;
    const toStore: Decided<State>[] = [];
    const defects: [string, Queue<State>, unknown][] = [];
    for (const [id, queue] of batch) {
      try {
        const stream = streams.get(id);
        if (!stream || stream instanceof Error) throw stream;
        const draft = new Draft(this.kind, stream, facts);
        for (const waiting of queue) await draft.add(waiting.item);
        if (draft.change.appends.length > 0) draft.change.snapshot = stream.snapshotIfDue();
        if (draft.writes) toStore.push({ id, queue, draft });
        else this.answer({ id, queue, draft });
      } catch (error) {
        defects.push([id, queue, error]);
      }
    }
    await this.store(toStore, attempt);
    for (const [id, queue, error] of defects) await this.isolate(id, queue, error);
  }

  private async read(
    batch: Map<string, Queue<State>>,
    isRetry: boolean,
  ): Promise<[Map<string, Stream<State> | Error>, Facts]> {
    const turns = [...batch.values()].flatMap((queue) => queue.map(({ item }) => item));
    const callers = turns.map((turn) => turn.caller);
    const orgIds = [...new Set(callers.map((caller) => caller.orgId))];
    const locking = readLocks(
      this.database,
      turns.flatMap((turn) => turn.job?.id ?? []),
    );
    const [streams, locks, receipts, times] = await Promise.all([
      locking.then((locks) => this.cache.takeOut(wantedVersions(turns, locks, isRetry))),
      locking,
      readReceipts(this.database, callers),
      Promise.all(orgIds.map(async (orgId) => [orgId, await this.clocks.now(orgId)] as const)),
    ]);
    return [streams, { receipts, locks, timeByOrg: new Map(times) }];
  }

  /** A refused commit is halved until its cause stands alone, so that one fails no neighbour. */
  private async store(decided: Decided<State>[], attempt: number): Promise<void> {
    const [first] = decided;
    if (!first) return;
    try {
      await commit(
        this.database,
        decided.map(({ draft }) => draft.change),
      );
    } catch (error) {
      if (!isRejection(error)) {
        return this.fail(
          decided.flatMap(({ queue }) => queue),
          error,
        );
      }
      if (decided.length > 1) {
        const half = decided.length >> 1;
        await this.store(decided.slice(0, half), attempt);
        return this.store(decided.slice(half), attempt);
      }
      if (!isConflict(error) || attempt === MAX_ATTEMPTS) {
        return this.isolate(first.id, first.queue, error);
      }
      this.telemetry.conflicts.inc({ service: this.kind.service }, first.queue.length);
      return this.run(new Map([[first.id, first.queue]]), attempt + 1);
    }
    this.announce(decided);
    for (const each of decided) this.answer(each);
  }

  /** One of these turns cannot be taken. Each is tried alone, so that only that one fails. */
  private async isolate(id: string, queue: Queue<State>, error: unknown): Promise<void> {
    if (queue.length === 1) return this.fail(queue, error);
    for (const waiting of queue) await this.run(new Map([[id, [waiting]]]), 1);
  }

  private fail(queue: Queue<State>, error: unknown): undefined {
    const refusal = refusalFor(this.telemetry.log, error);
    for (const waiting of queue) waiting.resolve(refusal);
  }

  private answer({ queue, draft }: Decided<State>): void {
    this.cache.putBack(draft.stream);
    draft.answers.forEach((answer, index) => queue[index]?.resolve(answer));
  }

  private announce(decided: Decided<State>[]): void {
    const changes = decided.map(({ draft }) => draft.change);
    const hint = hintFor(changes);
    if (hint) this.bus.hint(hint);
    const senders = decided.filter(({ draft }) => draft.change.parcels.length > 0);
    void this.relay.flush(senders.map(({ id }) => id));

    const labels = { service: this.kind.service };
    const records = changes.flatMap((change) => change.appends.map(({ record }) => record));
    const events = records.reduce(
      (sum, record) => sum + record.last_version - record.first_version + 1,
      0,
    );
    this.telemetry.commits.inc(labels);
    this.telemetry.commands.inc(labels, records.length);
    this.telemetry.events.inc(labels, events);
  }
}

/** For each stream the version that all its turns need. Infinity stands for the latest in the log. */
function wantedVersions(
  turns: Turn<never>[],
  locks: Map<string, Current>,
  isRetry: boolean,
): Map<string, number> {
  const wanted = new Map<string, number>();
  for (const { streamId, version, job } of turns) {
    const known = isRetry ? undefined : (version ?? (job && locks.get(job.id)?.version));
    wanted.set(streamId, Math.max(wanted.get(streamId) ?? 0, known ?? Infinity));
  }
  return wanted;
}
