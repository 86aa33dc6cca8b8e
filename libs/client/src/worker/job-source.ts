import { ApiError, isTransient } from '../errors';
import { parseJson, stringifyJson } from '../json';
import type { Connection } from '../multiplex/connection';
import { pause } from '../pause';
import { randomId } from '../random-id';
import type { Transport } from '../transport';
import type { ActivatedJob, Answer } from '../types';
import type { JobQueue } from './job-queue';
import type { Leases } from './leases';

export interface Subscription {
  worker_id: string;
  topic: string;
  lock_ms: number;
}

/** Its `cause` is the server's refusal, or the failure of the connection. */
export class StreamBroken extends Error {}

/** The server's limit for one activation. */
const MAX_POLLED_JOBS = 1000;
/** A poll younger than this may be about to return jobs. Aborting it would leave them locked. */
const POLL_GRACE_MS = 400;
/** How long a stopping worker waits for the server to confirm the end of its stream. */
const CLOSE_WITHIN_MS = 2000;

/** Gets a worker's jobs: on a stream if there is a shared connection, and otherwise by long polls. */
export class JobSource {
  private onChange: (() => void) | undefined;
  private streamId = randomId();
  /** A stream that ended abnormally. Jobs may be locked for it that never arrived. */
  private brokenStreamId: string | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly subscription: Subscription,
    private readonly waitMs: number,
    private readonly queue: JobQueue,
    private readonly leases: Leases,
    private readonly stopping: AbortSignal,
  ) {}

  /** To be called when the queue's room may have changed, and when the worker stops. */
  noteChange(): void {
    this.onChange?.();
  }

  /** Receives jobs for as long as one stream or one poll lasts. */
  async receive(): Promise<void> {
    await this.endBrokenStream(this.stopping);
    const connection = await this.transport.connect();
    if (this.stopping.aborted) return;
    await (connection ? this.stream(connection) : this.poll());
  }

  /** If this fails, the locks expire. */
  async close(): Promise<void> {
    if (this.brokenStreamId === undefined) return;
    await this.endBrokenStream(AbortSignal.timeout(CLOSE_WITHIN_MS)).catch(() => undefined);
  }

  private async stream(connection: Connection): Promise<void> {
    const id = this.streamId;
    let received = 0;
    let limit = 0;
    let closing: ReturnType<typeof setTimeout> | undefined;
    const call = { method: 'POST', path: this.transport.target({ path: '/job-streams' }) };
    const body = stringifyJson({ id, ...this.subscription });
    const stream = connection.openStream(call, body, (text) => {
      const jobs = parseJson(text) as ActivatedJob[];
      received += jobs.length;
      this.queue.add(jobs, text.length);
    });
    this.onChange = () => {
      if (this.stopping.aborted && !closing) {
        stream.close();
        closing = setTimeout(() => stream.abandon(), CLOSE_WITHIN_MS);
      } else if (!closing && limit !== received + this.queue.room) {
        stream.setLimit((limit = received + this.queue.room));
      }
    };
    this.onChange();
    this.streamId = randomId();
    try {
      await this.transport.readReply(stream.ended);
    } catch (error) {
      this.brokenStreamId = id;
      throw new StreamBroken('The job stream has ended', { cause: error });
    } finally {
      this.onChange = undefined;
      clearTimeout(closing);
    }
  }

  /** Releases the jobs that never arrived, and keeps the locks of the others from ending early. */
  private async endBrokenStream(signal: AbortSignal): Promise<void> {
    const { brokenStreamId: id } = this;
    if (id === undefined) return;
    const body = { id, ...this.subscription, keep: this.leases.jobIds(), next_id: this.streamId };
    const path = '/job-streams/end';
    await this.transport.json({ method: 'POST', path, body, signal }).catch((error: unknown) => {
      if (isTransient(error) || !(error instanceof ApiError)) throw error;
    });
    this.brokenStreamId = undefined;
  }

  private async poll(): Promise<void> {
    while (this.queue.room === 0 && !this.stopping.aborted) {
      await new Promise<void>((resolve) => (this.onChange = resolve));
      // Lets handlers that finish together free their slots, so that one poll fills them all.
      await pause(0);
    }
    if (this.stopping.aborted) return;
    const control = new AbortController();
    const graceEndsAt = performance.now() + POLL_GRACE_MS;
    let timer: ReturnType<typeof setTimeout> | undefined;
    this.onChange = () => {
      if (!this.stopping.aborted) return;
      timer ??= setTimeout(() => control.abort(), Math.max(graceEndsAt - performance.now(), 0));
    };
    const max_jobs = Math.min(this.queue.room, MAX_POLLED_JOBS);
    const body = { ...this.subscription, max_jobs, wait_ms: this.waitMs };
    let bytes = 0;
    try {
      const { items } = await this.transport.json<Answer<'activateJobs'>>({
        method: 'POST',
        path: '/jobs/activate',
        body,
        signal: control.signal,
        onText: (text) => (bytes = text.length),
      });
      this.queue.add(items, bytes);
    } finally {
      clearTimeout(timer);
    }
  }
}
