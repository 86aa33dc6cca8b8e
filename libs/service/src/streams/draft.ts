import { type Context, ok, type Result } from '@millrace/contracts';
import {
  firstAnswer,
  type Lock,
  type Receipt,
  receiptFor,
  type StreamChange,
} from '@millrace/store';
import { newId } from '../ids';
import { addParcels } from './aftermath';
import type { StreamKind, StreamState } from './kinds';
import type { Stream } from './stream';
import { refuseIfHeld, type Turn } from './turn';

/** What was read for a whole batch of turns, before any of them is taken. */
export interface Facts {
  receipts: Map<string, Receipt>;
  locks: Map<string, Lock>;
  timeByOrg: Map<string, number>;
}

/** The turns of one stream, decided and not yet stored. */
export class Draft<State extends StreamState> {
  readonly change: StreamChange = { appends: [], parcels: [], receipts: [] };
  readonly answers: Result<unknown>[] = [];
  private ownReceipts?: Map<string, Receipt>;

  constructor(
    private readonly kind: StreamKind<State>,
    readonly stream: Stream<State>,
    private readonly facts: Facts,
  ) {}

  get writes(): boolean {
    return this.change.appends.length > 0 || this.change.receipts.length > 0;
  }

  async add(turn: Turn<State>): Promise<void> {
    const { caller } = turn;
    const repeat =
      firstAnswer(this.facts.receipts, caller) ??
      (this.ownReceipts && firstAnswer(this.ownReceipts, caller));
    if (repeat) return void this.answers.push(repeat);

    const answer = await this.decide(turn);
    this.answers.push(answer);
    const receipt = receiptFor(caller, answer);
    if (!receipt) return;
    this.change.receipts.push(receipt);
    (this.ownReceipts ??= new Map()).set(receipt.id, receipt);
  }

  private async decide(turn: Turn<State>): Promise<Result<unknown>> {
    const { stream, facts, change } = this;
    const { caller, job } = turn;
    const context: Context = { now: facts.timeByOrg.get(caller.orgId) ?? Date.now(), newId };
    const isForeign = stream.orgId !== undefined && stream.orgId !== caller.orgId;
    const held =
      job && !isForeign && refuseIfHeld(facts.locks.get(job.id), job.workerId, context.now);
    if (held) return held;

    const taken = await turn.take(
      isForeign ? this.kind.initial(turn.streamId) : stream.state,
      context,
    );
    if (!taken.ok) return taken;
    const { outcome, answer } = taken.value;
    if (!outcome?.events.length) return ok(answer);
    if (isForeign) throw new Error(`${turn.streamId} was started in two orgs`);

    const record = stream.record(outcome, caller, context.now);
    const append = {
      record,
      effects: outcome.effects,
      failedJobId: job?.hasFailed ? job.id : undefined,
    };
    change.appends.push(append);
    addParcels(change.parcels, this.kind.service, append);
    return ok(answer);
  }
}
