import type { Bus } from '@millrace/bus';
import {
  type Demand,
  DEMAND_REPEAT_MS,
  type JobStreamDemand,
  type PushedJobs,
  type PushReply,
  type Refusal,
  refuse,
  subjects,
} from '@millrace/contracts';
import { asWorker } from '../access/callers';
import type { Identities } from '../access/identities';
import type { Context } from '../operation';
import type { LongPolls } from '../polls/long-polls';
import { Refused, stopping } from '../refusals';
import { type JobReceiver, JobStream, type JobStreamSettings } from './job-stream';
import { StreamedTopic } from './streamed-topic';

/** After its connection has broken, a worker has this long to say which jobs it still works on. */
const GRACE_MS = 5000;

const INTERRUPTED = refuse(
  'unavailable',
  'JOB_STREAM_INTERRUPTED',
  'Some jobs may not have reached this stream. End it, and open another.',
);

interface Topic {
  topic: StreamedTopic;
  stopListening(): void;
}

/** An org's id holds no space. */
const keyOf = (orgId: string, name: string): string => `${orgId} ${name}`;

/** The job streams that this gateway holds. It reports their room to the instances service. */
export class JobStreams {
  private readonly streams = new Map<string, JobStream>();
  private readonly topics = new Map<string, Topic>();
  private readonly changed = new Set<JobStream>();
  private readonly ticker = setInterval(() => this.onTick(), DEMAND_REPEAT_MS).unref();
  private revision = 0;
  private replicaIds: string[] = [];
  private isCheckingKeys = false;
  private isClosed = false;

  constructor(
    private readonly bus: Bus,
    private readonly polls: LongPolls,
    private readonly identities: Identities,
  ) {
    bus.onNotification(({ revokedKey }) => revokedKey && void this.checkKeys());
  }

  /** Resolves when the worker has closed the stream or is gone. It rejects if the server ends it. */
  async run(context: Context, settings: JobStreamSettings, receiver: JobReceiver): Promise<void> {
    const { orgId, request } = context;
    const key = keyOf(orgId, settings.id);
    if (this.isClosed) throw new Refused(stopping());
    if (this.streams.has(key)) {
      throw new Refused(refuse('conflict', 'JOB_STREAM_EXISTS', 'Give each job stream a new id.'));
    }
    if (request.signal?.aborted) return;
    const caller = asWorker(context.caller, settings.workerId);
    const stream = new JobStream(settings, caller, request.authorization, receiver);
    request.signal?.addEventListener('abort', () => stream.end());
    receiver.onLimitChange(() => this.onLimitChange(stream));

    this.add(key, stream);
    const refusal = await stream.ended;
    this.remove(key, stream);
    if (refusal) throw new Refused(refusal);
    if (receiver.isLost) setTimeout(() => void this.expireLocksOf(stream), GRACE_MS).unref();
  }

  accept(pushes: PushedJobs[]): PushReply {
    return pushes.map(({ orgId, id, jobs, isInterrupted }) => {
      const stream = this.streams.get(keyOf(orgId, id));
      if (isInterrupted) stream?.end(INTERRUPTED);
      const accepted = stream?.offer(jobs) ?? 0;
      const demand = this.demandOf(stream);
      // The other replicas learn of the smaller room from a report, and not from this reply.
      if (stream && this.replicaIds.length <= 1) stream.reportedRoom = demand.room;
      else if (stream) this.noteChange(stream);
      return { accepted, ...demand };
    });
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.ticker);
    this.endAll(stopping());
  }

  private add(key: string, stream: JobStream): void {
    const interest = { orgId: stream.caller.orgId, topic: stream.settings.topic };
    const topicKey = keyOf(interest.orgId, interest.topic);
    let entry = this.topics.get(topicKey);
    if (!entry) {
      const topic = new StreamedTopic(this.bus, (each) => this.noteChange(each));
      entry = {
        topic,
        stopListening: this.polls.listen(interest, () => topic.noteAvailableJobs()),
      };
      this.topics.set(topicKey, entry);
    }
    this.streams.set(key, stream);
    entry.topic.streams.add(stream);
    this.followReplicas();
    this.onLimitChange(stream);
  }

  private remove(key: string, stream: JobStream): void {
    const topicKey = keyOf(stream.caller.orgId, stream.settings.topic);
    const entry = this.topics.get(topicKey);
    this.streams.delete(key);
    entry?.topic.streams.delete(stream);
    this.noteChange(stream);
    if (entry?.topic.streams.size !== 0) return;
    entry.stopListening();
    this.topics.delete(topicKey);
  }

  private topicOf({ caller, settings }: JobStream): StreamedTopic | undefined {
    return this.topics.get(keyOf(caller.orgId, settings.topic))?.topic;
  }

  private onLimitChange(stream: JobStream): void {
    this.topicOf(stream)?.fetchIfNeeded();
    this.noteChange(stream);
  }

  /** The changes of one moment share a report. */
  private noteChange(stream: JobStream): void {
    if (this.changed.size === 0) queueMicrotask(() => this.reportChanges());
    this.changed.add(stream);
  }

  /** A small gain in room is not worth a message. */
  private reportChanges(): void {
    const streams = [...this.changed].filter((stream) => {
      const room = this.topicOf(stream)?.roomForPushes(stream) ?? 0;
      return room < stream.reportedRoom || room > 1.25 * stream.reportedRoom;
    });
    this.changed.clear();
    this.report(streams);
  }

  private report(streams: JobStream[]): void {
    const demands = streams.map((stream): JobStreamDemand => {
      const { room, revision } = this.demandOf(stream);
      stream.reportedRoom = room;
      return { orgId: stream.caller.orgId, room, revision, ...stream.settings };
    });
    this.bus.pushes.reportDemand(demands);
  }

  private demandOf(stream: JobStream | undefined): Demand {
    const room = stream && this.topicOf(stream)?.roomForPushes(stream);
    return { room: room ?? 0, revision: ++this.revision };
  }

  private onTick(): void {
    this.followReplicas();
    this.report([...this.streams.values()]);
    void this.checkKeys();
  }

  /** A replica that is gone may have locked jobs and not pushed them. */
  private followReplicas(): void {
    const ids = this.bus.replicas.of('instances').map(({ id }) => id);
    if (this.replicaIds.some((id) => !ids.includes(id))) this.endAll(INTERRUPTED);
    this.replicaIds = ids;
  }

  /** A stream lasts far longer than a request, so its key may be revoked meanwhile. */
  private async checkKeys(): Promise<void> {
    if (this.isCheckingKeys) return;
    this.isCheckingKeys = true;
    for (const stream of [...this.streams.values()]) {
      const identity = await this.identities.identify(stream.authorization);
      if (identity.ok) continue;
      if (identity.problem.kind !== 'unauthenticated') break;
      stream.end(identity);
    }
    this.isCheckingKeys = false;
  }

  private endAll(refusal: Refusal): void {
    for (const stream of this.streams.values()) stream.end(refusal);
  }

  /** If this fails, the locks still expire at their own time. */
  private async expireLocksOf({ caller, settings }: JobStream): Promise<void> {
    if (this.isClosed) return;
    const { id: jobStreamId, workerId, topic } = settings;
    const request = { orgId: caller.orgId, jobStreamId, workerId, topic };
    await this.bus.call(subjects.endJobStream, request);
  }
}
