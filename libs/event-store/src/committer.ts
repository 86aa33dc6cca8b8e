import type { Bus } from '@millrace/bus';
import { OutboxDispatcher } from '@millrace/outbox';
import { refusalFor, type Telemetry } from '@millrace/platform';
import { commit, type Database, isRejection, type JobRow } from '@millrace/store';
import { notificationFor, type StreamMessage } from './commit-effects';
import type { CommitObserver } from './commit-observer';
import type { StreamKind, StreamState } from './kinds';
import type { OperationQueue } from './operation-queue';
import { SharedValueCache } from './shared-values/shared-value-cache';
import type { StreamLoader } from './stream-loader';
import { StreamMessageSender } from './stream-message-sender';
import type { Decided, Failed } from './unit-of-work';

/** Commits units of work, answers their operations, and starts the delivery of their messages. */
export class Committer<State extends StreamState> {
  readonly dispatcher: OutboxDispatcher<StreamMessage>;

  constructor(
    private readonly kind: StreamKind<State>,
    private readonly sql: Database,
    private readonly loader: StreamLoader<State>,
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
    private readonly observer?: CommitObserver<State>,
  ) {
    const sender = new StreamMessageSender(bus, new SharedValueCache(sql, bus), telemetry.log);
    this.dispatcher = new OutboxDispatcher(kind.service, sender, sql, telemetry);
  }

  /** Returns the streams whose commit failed. Their operations have not been answered yet. */
  store(decided: Decided<State>[]): Promise<Failed<State>[]> {
    for (const each of decided) if (!each.unit.writes) this.answer(each);
    const writing = decided.filter(({ unit }) => unit.writes);
    for (const { unit } of writing) this.observer?.beforeCommit(unit);
    return this.commit(writing);
  }

  fail(queue: OperationQueue<State>, error: unknown): undefined {
    const refusal = refusalFor(this.telemetry.log, error);
    for (const waiting of queue) waiting.resolve(refusal);
  }

  /**
   * A rejected commit is split in halves until the stream that caused it is alone, so that the
   * other streams are stored.
   */
  private async commit(decided: Decided<State>[]): Promise<Failed<State>[]> {
    const [first] = decided;
    if (!first) return [];
    const units = decided.map(({ unit }) => unit);
    let lockedJobs: Map<string, JobRow>;
    try {
      lockedJobs = await commit(
        this.sql,
        units.map(({ change }) => change),
      );
    } catch (error) {
      if (decided.length === 1 || !isRejection(error)) {
        endSpans(decided, 'COMMIT_FAILED');
        this.observer?.afterFailure(units, isRejection(error));
        return decided.map((each) => ({ ...each, error }));
      }
      const half = decided.length >> 1;
      const failed = await this.commit(decided.slice(0, half));
      return [...failed, ...(await this.commit(decided.slice(half)))];
    }
    endSpans(decided);
    this.observer?.afterCommit(units, lockedJobs);
    this.announce(decided);
    for (const each of decided) this.answer(each);
    return [];
  }

  private answer({ attempted, unit }: Decided<State>): void {
    this.loader.putBack(unit.stream);
    unit.answers.forEach((answer, index) => attempted[index]?.resolve(answer));
  }

  private announce(decided: Decided<State>[]): void {
    const changes = decided.map(({ unit }) => unit.change);
    const notification = notificationFor(changes);
    if (notification) this.bus.notify(notification);
    const queues = decided.flatMap(({ id, unit }) => {
      const message = unit.change.messages.find(({ lane }) => lane === id);
      if (!message) return [];
      return {
        orderingKey: id,
        orgId: message.org_id,
        isBacklog: this.kind.isBusy(unit.stream.state),
      };
    });
    void this.dispatcher.flush(queues);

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
  for (const span of decided.flatMap(({ unit }) => unit.spans)) {
    span.end({ 'millrace.streams_in_commit': decided.length }, errorType);
  }
}
