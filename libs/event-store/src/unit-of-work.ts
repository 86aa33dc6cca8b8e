import { memoryLimits, type TimeSlice } from '@millrace/capacity';
import { type Context, ok, type Result } from '@millrace/contracts';
import { idempotencyRecordFor, storedAnswerFor } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import type {
  IdempotencyRecord,
  QuarantineRow,
  SharedValueRow,
  StreamChange,
} from '@millrace/store';
import { type Span, startSpan } from '@millrace/tracing';
import { addOutboxMessages } from './commit-effects';
import type { Facts } from './facts';
import type { StreamKind, StreamState } from './kinds';
import { NotReady, refuseIfHeld, type StreamOperation } from './operation';
import type { Queue } from './operation-queue';
import { hold, refusalInQuarantine } from './quarantine';
import type { Stream } from './stream';
import type { Ready } from './stream-loader';

export interface Decided<State extends StreamState> {
  id: string;
  draft: UnitOfWork<State>;
  /** The turns that the draft answers. */
  taken: Queue<State>;
  /** The turns that it has not reached. */
  rest: Queue<State>;
  /** What the first of those waits for. It never fails. */
  waitsFor?: Promise<unknown>;
}

export interface Failed<State extends StreamState> extends Decided<State> {
  error: unknown;
}

/** What a row of a projection adds to a commit, for weighing the commit. */
const BYTES_PER_EFFECT = 100;

/** The turns of one stream, decided and not yet stored. */
export class UnitOfWork<State extends StreamState> {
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
  /** About how much its commit writes. */
  bytes = 0;
  private ownReceipts?: Map<string, IdempotencyRecord>;
  private sharedHashes?: Set<string>;

  readonly stream: Stream<State>;
  private readonly quarantine?: QuarantineRow;

  constructor(
    readonly kind: StreamKind<State>,
    loaded: Ready<State>,
    private readonly facts: Facts,
  ) {
    this.stream = loaded.stream;
    this.quarantine = loaded.quarantine;
  }

  get writes(): boolean {
    return this.change.appends.length > 0 || this.change.idempotencyRecords.length > 0;
  }

  /** Takes turns from the front of the queue, until the slice is over or the draft holds a page. */
  async decide(queue: Queue<State>, slice: TimeSlice): Promise<Decided<State> | Failed<State>> {
    const split = (count: number): Decided<State> => ({
      id: this.stream.state.id,
      draft: this,
      taken: queue.slice(0, count),
      rest: queue.slice(count),
    });
    let count = 0;
    let waitsFor: Promise<unknown> | undefined;
    try {
      for (const { item } of queue) {
        const isApart = item.runsSingly || item.turn.ignoresQuarantine;
        if (count > 0 && (isApart || slice.isOver || this.bytes > memoryLimits.page)) break;
        count++;
        waitsFor = (await this.add(item.turn))?.until.catch(() => undefined);
        if (waitsFor) count--;
        if (waitsFor || isApart) break;
      }
      if (this.change.appends.length > 0) this.change.snapshot = this.stream.snapshotIfDue();
      this.bytes += this.change.snapshot?.state.length ?? 0;
    } catch (error) {
      return { ...split(count), error };
    }
    return { ...split(count), waitsFor };
  }

  private async add(turn: StreamOperation<State>): Promise<NotReady | undefined> {
    const { caller } = turn;
    const repeat =
      storedAnswerFor(this.facts.receipts, caller) ??
      (this.ownReceipts && storedAnswerFor(this.ownReceipts, caller));
    if (repeat) return void this.answers.push(repeat);

    if (caller.epoch && !this.change.epochs.includes(caller.epoch)) {
      this.change.epochs.push(caller.epoch);
    }
    if (this.quarantine?.org_id !== caller.orgId) return this.take(turn);
    return this.addInQuarantine(turn, this.quarantine);
  }

  /** A refusal leaves no receipt, so the same request works once the quarantine has ended. */
  private addInQuarantine(turn: StreamOperation<State>, quarantine: QuarantineRow): undefined {
    const held = hold(turn, quarantine);
    if (!held) return void this.answers.push(refusalInQuarantine(quarantine));
    if (held.parcel) this.change.messages.push(held.parcel);
    this.bytes += held.parcel?.content.length ?? 0;
    this.answer(turn, held.answer);
  }

  private async take(turn: StreamOperation<State>): Promise<NotReady | undefined> {
    const { stream, facts, change } = this;
    const { caller, job } = turn;
    const context: Context = { now: facts.timeByOrg.get(caller.orgId) ?? Date.now(), newId };
    const orgId = this.quarantine?.org_id ?? stream.orgId;
    const isForeign = orgId !== undefined && orgId !== caller.orgId;
    const held =
      job && !isForeign && refuseIfHeld(facts.locks.get(job.id), job.workerId, context.now);
    if (held) return this.answer(turn, held);

    const taken = await turn.run(
      isForeign ? this.kind.initial(turn.streamId) : stream.state,
      context,
    );
    if (taken instanceof NotReady) return taken;
    if (!taken.ok) return this.answer(turn, taken);
    const { outcome, sharedValues = [], answer, storedAnswer } = taken.value;
    if (outcome?.events.length) {
      if (isForeign) throw new Error(`${turn.streamId} was started in two orgs`);
      const append = {
        record: stream.record(outcome, caller, context.now),
        effects: outcome.effects,
        failedJobId: job?.hasFailed ? job.id : undefined,
        traceparent: caller.traceparent && this.trace(caller.traceparent, outcome.events.length),
      };
      change.appends.push(append);
      this.bytes += append.record.events.length + outcome.effects.length * BYTES_PER_EFFECT;
      this.bytes += addOutboxMessages(change.messages, this.kind.service, append);
      for (const value of sharedValues) this.addSharedValue(value);
    }
    return this.answer(turn, ok(answer), ok(storedAnswer ?? answer));
  }

  private addSharedValue(value: SharedValueRow): void {
    if (this.sharedHashes?.has(value.hash)) return;
    (this.sharedHashes ??= new Set()).add(value.hash);
    this.change.sharedValues.push(value);
    this.bytes += value.content.length;
  }

  /** Gives the context for what the command sends, which is the parent's if tracing is off. */
  private trace(parent: string, events: number): string {
    const attributes = { 'millrace.stream_id': this.stream.state.id, 'millrace.events': events };
    const span = startSpan('commit', { kind: 'internal', parent, attributes });
    if (span) this.spans.push(span);
    return span?.traceparent ?? parent;
  }

  private answer(
    { caller }: StreamOperation<State>,
    answer: Result<unknown>,
    stored = answer,
  ): undefined {
    this.answers.push(answer);
    const receipt = idempotencyRecordFor(caller, stored);
    if (!receipt) return;
    this.change.idempotencyRecords.push(receipt);
    this.bytes += receipt.answer.length;
    (this.ownReceipts ??= new Map()).set(receipt.id, receipt);
  }
}
