import type { CallHead, LockedJob } from '@millrace/contracts';
import { newId } from '@millrace/platform';
import type { RequestOptions } from '../operations/active-request';
import type { JobReceiver } from '../operations/job-streams/job-stream';
import type { ClientSignal } from '../operations/operation';
import { splitTarget } from './find-route';

/** What an open call needs of its connection. */
export interface CallOwner {
  readonly authorization: string | undefined;
  readonly isCongested: boolean;
  readonly isLost: boolean;
  sendJobs(call: OpenCall, jobs: LockedJob[]): void;
}

/** Serves in place of an `AbortSignal`, which Node is slow to create. */
class CallSignal implements ClientSignal {
  aborted = false;
  private listeners: (() => void)[] = [];

  addEventListener(_type: 'abort', listener: () => void): void {
    this.listeners.push(listener);
  }

  removeEventListener(_type: 'abort', listener: () => void): void {
    this.listeners = this.listeners.filter((each) => each !== listener);
  }

  abort(): void {
    this.aborted = true;
    for (const listener of this.listeners.splice(0)) listener();
  }
}

/** A call on a multiplexed connection that has no answer yet. */
export class OpenCall implements RequestOptions, JobReceiver {
  readonly requestId = newId();
  readonly signal = new CallSignal();
  readonly method: string;
  readonly path: string;
  readonly query: Record<string, string>;
  /** The context of the call's own span, if tracing is on. */
  traceparent?: string;
  private granted = 0;
  private listener?: () => void;

  constructor(
    private readonly owner: CallOwner,
    readonly head: CallHead,
  ) {
    const { path, query } = splitTarget(head.path);
    this.method = head.method;
    this.path = path;
    this.query = query;
  }

  get authorization(): string | undefined {
    return this.owner.authorization;
  }

  get orgId(): string | undefined {
    return this.query.org_id || undefined;
  }

  get maxWaitMs(): number | undefined {
    return this.head.wait === undefined ? undefined : this.head.wait * 1000;
  }

  /** A worker that does not read gets no more jobs. */
  get limit(): number {
    return this.owner.isCongested ? 0 : this.granted;
  }

  get isLost(): boolean {
    return this.owner.isLost;
  }

  setLimit(limit = this.granted): void {
    this.granted = limit;
    this.listener?.();
  }

  onLimitChange(listener: () => void): void {
    this.listener = listener;
  }

  send(jobs: LockedJob[]): void {
    this.owner.sendJobs(this, jobs);
  }
}
