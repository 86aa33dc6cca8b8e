import type { LockedJob } from '@millrace/contracts';
import type { RequestOptions } from '../operations/active-request';
import type { JobReceiver } from '../operations/job-streams/job-stream';

/** What an open call needs of its connection. */
export interface CallOwner {
  readonly isCongested: boolean;
  readonly isLost: boolean;
  sendJobs(call: OpenCall, jobs: LockedJob[]): void;
}

/** A call on a multiplexed connection that has no answer yet. */
export class OpenCall implements RequestOptions, JobReceiver {
  orgId?: string;
  traceparent?: string;
  maxWaitMs?: number;
  private controller?: AbortController;
  private granted = 0;
  private listener?: () => void;

  constructor(
    private readonly owner: CallOwner,
    readonly id: number,
    readonly requestId: string,
    readonly authorization: string | undefined,
  ) {}

  /** Created on demand, because most calls never wait. */
  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  /** A worker that does not read gets no more jobs. */
  get limit(): number {
    return this.owner.isCongested ? 0 : this.granted;
  }

  get isLost(): boolean {
    return this.owner.isLost;
  }

  abort(): void {
    (this.controller ??= new AbortController()).abort();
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
