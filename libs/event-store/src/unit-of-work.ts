import { memoryLimits, type TimeSlice } from '@millrace/capacity';
import { type Context, ok, type Result, type StreamEvent } from '@millrace/contracts';
import { idempotencyRecordFor, storedAnswerFor } from '@millrace/outbox';
import { newId, serverTimeZone } from '@millrace/platform';
import type {
  IdempotencyRecord,
  QuarantineRow,
  SharedValueRow,
  StreamChange,
} from '@millrace/store';
import { type Span, startSpan } from '@millrace/tracing';
import { addOutboxMessages } from './commit-effects';
import type { BatchReads } from './batch-reads';
import type { PendingCommit } from './commit-observer';
import type { StreamKind, StreamState } from './kinds';
import { NotReady, refuseIfHeld, type StreamOperation } from './operation';
import type { OperationQueue } from './operation-queue';
import { hold, refusalInQuarantine } from './quarantine';
import type { Stream } from './stream';
import type { Ready } from './stream-loader';

export interface Decided<State extends StreamState> {
  id: string;
  unit: UnitOfWork<State>;
  /** The operations that have run in this unit of work. */
  attempted: OperationQueue<State>;
  /** The operations that it has not reached. */
  rest: OperationQueue<State>;
  /** What the first operation of `rest` waits for. This promise never rejects. */
  waitsFor?: Promise<unknown>;
}

export interface Failed<State extends StreamState> extends Decided<State> {
  error: unknown;
}

/** The estimated size of one projection row, for estimating the size of a commit. */
const BYTES_PER_EFFECT = 100;

/** The changes and answers of some operations on one stream, which are not stored yet. */
export class UnitOfWork<State extends StreamState> implements PendingCommit<State> {
  readonly change: StreamChange = {
    appends: [],
    messages: [],
    idempotencyRecords: [],
    sharedValues: [],
    epochs: [],
  };
  readonly answers: Result<unknown>[] = [];
  /** One for each traced command. They end with the commit. */
  readonly spans: Span[] = [];
  /** The estimated size of its commit. */
  bytes = 0;
  private ownIdempotencyRecords?: Map<string, IdempotencyRecord>;
  private sharedHashes?: Set<string>;

  readonly stream: Stream<State>;
  private readonly quarantine?: QuarantineRow;
  /** Nothing was read for this stream, so only an answer that comes with a new record is safe. */
  private readonly isOptimistic: boolean;

  constructor(
    readonly kind: StreamKind<State>,
    loaded: Ready<State>,
    private readonly reads: BatchReads,
  ) {
    this.stream = loaded.stream;
    this.quarantine = loaded.quarantine;
    this.isOptimistic = reads.assumedHeads.has(this.state.id);
  }

  get state(): State {
    return this.stream.state;
  }

  get writes(): boolean {
    return this.change.appends.length > 0 || this.change.idempotencyRecords.length > 0;
  }

  /**
   * Runs operations from the front of the queue, until the time slice is over or the changes fill a
   * page.
   */
  async decide(
    queue: OperationQueue<State>,
    slice: TimeSlice,
  ): Promise<Decided<State> | Failed<State>> {
    const split = (count: number, waitsFor?: Promise<unknown>): Decided<State> => ({
      id: this.stream.state.id,
      unit: this,
      attempted: queue.slice(0, count),
      rest: queue.slice(count),
      waitsFor,
    });
    let count = 0;
    let waitsFor: Promise<unknown> | undefined;
    try {
      for (const { item } of queue) {
        const isApart = item.runsSingly || item.operation.ignoresQuarantine;
        if (count > 0 && (isApart || slice.isOver || this.bytes > memoryLimits.page)) break;
        count++;
        waitsFor = (await this.add(item.operation))?.until.catch(() => undefined);
        if (waitsFor) count--;
        if (waitsFor && this.isOptimistic) item.needsReads = true;
        if (waitsFor || isApart) break;
      }
      if (this.change.appends.length > 0) this.change.snapshot = this.stream.snapshotIfDue();
      this.bytes += this.change.snapshot?.state.length ?? 0;
    } catch (error) {
      return { ...split(count), error };
    }
    return split(count, waitsFor);
  }

  private async add(operation: StreamOperation<State>): Promise<NotReady | undefined> {
    const { caller } = operation;
    const repeat =
      storedAnswerFor(this.reads.idempotencyRecords, caller) ??
      (this.ownIdempotencyRecords && storedAnswerFor(this.ownIdempotencyRecords, caller));
    if (repeat) return void this.answers.push(repeat);

    if (caller.epoch && !this.change.epochs.includes(caller.epoch)) {
      this.change.epochs.push(caller.epoch);
    }
    if (this.quarantine?.org_id !== caller.orgId) return this.run(operation);
    if (this.isOptimistic) return new NotReady(Promise.resolve());
    return this.addInQuarantine(operation, this.quarantine);
  }

  /**
   * The refusal is not stored as the idempotent answer, so the same request works after the
   * quarantine.
   */
  private addInQuarantine(operation: StreamOperation<State>, quarantine: QuarantineRow): undefined {
    const held = hold(operation, quarantine);
    if (!held) return void this.answers.push(refusalInQuarantine(quarantine));
    if (held.message) this.change.messages.push(held.message);
    this.bytes += held.message?.content.length ?? 0;
    this.answer(operation, held.answer);
  }

  private async run(operation: StreamOperation<State>): Promise<NotReady | undefined> {
    const { stream, reads, change } = this;
    const { caller, job } = operation;
    const context: Context = {
      now: reads.timeByOrg.get(caller.orgId) ?? Date.now(),
      newId,
      timeZone: serverTimeZone,
    };
    const orgId = this.quarantine?.org_id ?? stream.orgId;
    const isForeign = orgId !== undefined && orgId !== caller.orgId;
    const held =
      job && !isForeign && refuseIfHeld(reads.locks.get(job.id), job.workerId, context.now);
    if (held) return this.answer(operation, held);

    const result = await operation.run(
      isForeign ? this.kind.initial(operation.streamId) : stream.state,
      context,
    );
    if (result instanceof NotReady) return result;
    const isRecorded = result.ok && Boolean(result.value.outcome?.events.length);
    if (this.isOptimistic && !isRecorded) return new NotReady(Promise.resolve());
    if (!result.ok) return this.answer(operation, result);
    const { outcome, sharedValues = [], answer, storedAnswer } = result.value;
    if (outcome?.events.length) {
      if (isForeign) throw new Error(`${operation.streamId} was started in two orgs`);
      const append = {
        record: stream.record(outcome, caller, context.now),
        effects: outcome.effects,
        failedJobId: job?.hasFailed ? job.id : undefined,
        traceparent: caller.traceparent && this.trace(caller.traceparent, outcome.events.length),
      };
      change.appends.push(append);
      this.noteNewJobs(outcome.events);
      if (job && this.isOptimistic) (change.uncheckedClaims ??= []).push(job);
      this.bytes += append.record.events.length + outcome.effects.length * BYTES_PER_EFFECT;
      this.bytes += addOutboxMessages(change.messages, this.kind.service, append);
      for (const value of sharedValues) this.addSharedValue(value);
    }
    return this.answer(operation, ok(answer), ok(storedAnswer ?? answer));
  }

  private noteNewJobs(events: StreamEvent[]): void {
    for (const event of events) {
      const jobId = this.kind.newJobOf?.(event);
      if (jobId !== undefined) (this.change.newJobIds ??= []).push(jobId);
    }
  }

  private addSharedValue(value: SharedValueRow): void {
    if (this.sharedHashes?.has(value.hash)) return;
    (this.sharedHashes ??= new Set()).add(value.hash);
    this.change.sharedValues.push(value);
    this.bytes += value.content.length;
  }

  /**
   * Starts the commit's span, and returns the trace context for the command's messages. If tracing
   * is off, that is the parent's context.
   */
  private trace(parent: string, events: number): string {
    const attributes = { 'millrace.stream_id': this.stream.state.id, 'millrace.events': events };
    const span = startSpan('commit', { kind: 'internal', parent, attributes });
    if (span) this.spans.push(span);
    return span?.traceparent ?? parent;
  }

  private answer(
    { caller, streamId }: StreamOperation<State>,
    answer: Result<unknown>,
    stored = answer,
  ): undefined {
    this.answers.push(answer);
    // A refusal may quote the stream's values, so it names the stream for an erasure to find it.
    const named = stored.ok ? stored : { streamId, ...stored };
    const idempotencyRecord = idempotencyRecordFor(caller, named);
    if (!idempotencyRecord) return;
    this.change.idempotencyRecords.push(idempotencyRecord);
    this.bytes += idempotencyRecord.answer.length;
    (this.ownIdempotencyRecords ??= new Map()).set(idempotencyRecord.id, idempotencyRecord);
  }
}
