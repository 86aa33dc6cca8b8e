import type { Bus } from '@millrace/bus';
import { limits, subjects } from '@millrace/contracts';
import type { JobStream } from './job-stream';

/**
 * The job streams of one topic in one org. It fetches the jobs that were not pushed: those that no
 * stream had room for, that are large, or that have become available again.
 */
export class StreamedTopic {
  /** The next to be served from the queue comes first. */
  readonly streams = new Set<JobStream>();
  /** Whether jobs wait in the queue. */
  private backlog: 'none' | 'possible' | 'certain' = 'possible';
  private notifications = 0;
  private runningFetches = 0;

  constructor(
    private readonly bus: Bus,
    /** Called when a stream's room for pushed jobs may have changed. */
    private readonly onChange: (stream: JobStream) => void,
  ) {}

  /** A new job must not overtake those that wait. */
  roomForPushes(stream: JobStream): number {
    return this.backlog === 'certain' ? 0 : stream.room;
  }

  noteAvailableJobs(): void {
    this.notifications++;
    if (this.backlog === 'none') this.backlog = 'possible';
    this.fetchIfNeeded();
  }

  fetchIfNeeded(): void {
    for (const stream of this.streams) {
      // One fetch finds out whether there is a backlog. Only then do the other streams join in.
      const isKnown = this.backlog === 'certain';
      if (this.backlog === 'none' || (!isKnown && this.runningFetches > 0)) return;
      if (stream.fetching > 0 || stream.room === 0) continue;
      // Half of the room stays open to pushes, or else their jobs would keep the queue filled.
      const count = isKnown ? stream.room : Math.ceil(stream.room / 2);
      void this.fetch(stream, Math.min(count, limits.bulkItems));
    }
  }

  private async fetch(stream: JobStream, maxJobs: number): Promise<void> {
    const { caller, settings } = stream;
    const { id: jobStreamId, topic, workerId, lockMs } = settings;
    const { notifications } = this;
    stream.fetching = maxJobs;
    this.runningFetches++;
    this.onChange(stream);
    const request = { caller, workerId, topic, lockMs, maxJobs, jobStreamId };
    const reply = await this.bus.call(subjects.activateJobs, request);
    this.runningFetches--;
    stream.fetching = 0;

    if (reply.ok) {
      const jobs = reply.value;
      const ids = jobs.slice(stream.offer(jobs)).map(({ id }) => id);
      if (ids.length > 0) void this.release(stream, ids);
      // A reply is limited in bytes, so jobs may remain even after a short one.
      const isEmpty = jobs.length === 0 && notifications === this.notifications;
      this.setBacklog(jobs.length === maxJobs ? 'certain' : isEmpty ? 'none' : 'possible');
    } else {
      // Jobs may have been locked all the same. The worker releases them before its next stream.
      stream.end(reply);
    }
    if (this.streams.delete(stream)) this.streams.add(stream);
    this.onChange(stream);
    this.fetchIfNeeded();
  }

  private async release(stream: JobStream, ids: string[]): Promise<void> {
    const { id: jobStreamId, workerId } = stream.settings;
    const request = { orgId: stream.caller.orgId, workerId, jobStreamId, ids };
    const reply = await this.bus.call(subjects.releaseJobs, request);
    if (!reply.ok) stream.end(reply);
  }

  private setBacklog(backlog: StreamedTopic['backlog']): void {
    const changesPushes = (backlog === 'certain') !== (this.backlog === 'certain');
    this.backlog = backlog;
    if (changesPushes) for (const stream of this.streams) this.onChange(stream);
  }
}
