import type { Caller, LockedJob, Refusal } from '@millrace/contracts';

/** The worker's end of a job stream, which a protocol provides. */
export interface JobReceiver {
  /** How many jobs it accepts in all, counted from the start of the stream. */
  readonly limit: number;
  /** The connection has broken, and the worker did not close the stream itself. */
  readonly isLost: boolean;
  /** Registers the function to call after `limit` has changed. */
  onLimitChange(listener: () => void): void;
  send(jobs: LockedJob[]): void;
}

export interface JobStreamSettings {
  id: string;
  topic: string;
  workerId: string;
  lockMs: number;
}

/** One worker's subscription to a topic, with its flow control. */
export class JobStream {
  /** The room that is set aside for the jobs that are being fetched from the queue. */
  fetching = 0;
  /** The room for pushed jobs that the instances service was last told of. */
  reportedRoom = 0;
  isOpen = true;
  /** Resolves at the end: to the reason, if the server has ended the stream. */
  readonly ended: Promise<Refusal | undefined>;
  private onEnd: (refusal?: Refusal) => void = () => undefined;
  private sent = 0;

  constructor(
    readonly settings: JobStreamSettings,
    readonly caller: Caller,
    readonly authorization: string | undefined,
    private readonly receiver: JobReceiver,
  ) {
    this.ended = new Promise((resolve) => (this.onEnd = resolve));
  }

  get room(): number {
    return this.isOpen ? Math.max(this.receiver.limit - this.sent - this.fetching, 0) : 0;
  }

  /** Sends the first of the jobs, as many as there is room for. Returns how many that were. */
  offer(jobs: LockedJob[]): number {
    const count = Math.min(jobs.length, this.room);
    this.sent += count;
    if (count > 0) this.receiver.send(count < jobs.length ? jobs.slice(0, count) : jobs);
    return count;
  }

  end(refusal?: Refusal): void {
    this.isOpen = false;
    this.onEnd(refusal);
  }
}
