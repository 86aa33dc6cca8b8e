import type { Bus } from '@millrace/bus';
import { OutboxDispatcher } from '@millrace/outbox';
import { refusalFor, type Telemetry } from '@millrace/platform';
import { commit, type Database, isRejection } from '@millrace/store';
import { notificationFor, type StreamMessage } from './commit-effects';
import type { StreamKind, StreamState } from './kinds';
import type { Queue } from './operation-queue';
import { SharedValueCache } from './shared-values/shared-value-cache';
import type { StreamLoader } from './stream-loader';
import { StreamMessageSender } from './stream-message-sender';
import type { Decided, Failed } from './unit-of-work';

/** Stores what was decided, answers the turns, and has their messages sent. */
export class Committer<State extends StreamState> {
  readonly relay: OutboxDispatcher<StreamMessage>;

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly sql: Database,
    private readonly loader: StreamLoader<State>,
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
  ) {
    const courier = new StreamMessageSender(bus, new SharedValueCache(sql), telemetry.log);
    this.relay = new OutboxDispatcher(kind.service, courier, sql, telemetry);
  }

  /** Gives the streams that the database refused. Their turns have no answer yet. */
  store(decided: Decided<State>[]): Promise<Failed<State>[]> {
    for (const each of decided) if (!each.draft.writes) this.answer(each);
    return this.commit(decided.filter(({ draft }) => draft.writes));
  }

  fail(queue: Queue<State>, error: unknown): undefined {
    const refusal = refusalFor(this.telemetry.log, error);
    for (const waiting of queue) waiting.resolve(refusal);
  }

  /** A refused commit is halved until its cause stands alone, so that one fails no neighbour. */
  private async commit(decided: Decided<State>[]): Promise<Failed<State>[]> {
    const [first] = decided;
    if (!first) return [];
    try {
      await commit(
        this.sql,
        decided.map(({ draft }) => draft.change),
      );
    } catch (error) {
      if (decided.length === 1 || !isRejection(error)) {
        endSpans(decided, 'COMMIT_FAILED');
        return decided.map((each) => ({ ...each, error }));
      }
      const half = decided.length >> 1;
      const failed = await this.commit(decided.slice(0, half));
      return [...failed, ...(await this.commit(decided.slice(half)))];
    }
    endSpans(decided);
    this.announce(decided);
    for (const each of decided) this.answer(each);
    return [];
  }

  private answer({ taken, draft }: Decided<State>): void {
    this.loader.putBack(draft.stream);
    draft.answers.forEach((answer, index) => taken[index]?.resolve(answer));
  }

  private announce(decided: Decided<State>[]): void {
    const changes = decided.map(({ draft }) => draft.change);
    const hint = notificationFor(changes);
    if (hint) this.bus.notify(hint);
    const lanes = decided.flatMap(({ id, draft }) => {
      const parcel = draft.change.messages.find(({ lane }) => lane === id);
      if (!parcel) return [];
      return {
        orderingKey: id,
        orgId: parcel.org_id,
        isBacklog: this.kind.isBusy(draft.stream.state),
      };
    });
    void this.relay.flush(lanes);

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

function endSpans<State extends StreamState>(decided: Decided<State>[], errorType?: string): void {
  for (const span of decided.flatMap(({ draft }) => draft.spans)) {
    span.end({ 'millrace.streams_in_commit': decided.length }, errorType);
  }
}
