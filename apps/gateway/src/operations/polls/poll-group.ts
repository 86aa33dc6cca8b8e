import type { AwaitedJobs, JobSelection } from '@millrace/contracts';
import type { Poll } from './poll';

/** A longer list of processes is left out of the shared check, to keep its requests small. */
const MAX_CHECKED_LIST = 20;
const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 60_000;

export interface JobInterest {
  orgId: string;
  topic: string;
  selection?: JobSelection;
}

/** What a poll waits for: the jobs of a topic, or the end of an instance. */
export type Interest = JobInterest | { instanceId: string };

export function keyOf(interest: Interest): string {
  if ('instanceId' in interest) return interest.instanceId;
  return JSON.stringify([interest.orgId, interest.topic, interest.selection]);
}

/** The polls that wait for the same thing. If one finds nothing, the others need not try. */
export class PollGroup {
  readonly polls = new Set<Poll>();
  /** Each is called whenever a poll would be woken. */
  readonly listeners = new Set<() => void>();
  /** The jobs that the shared check looks for. Undefined if the polls wait for an instance to end. */
  readonly jobs?: AwaitedJobs;
  private triedFingerprint?: string;
  private retryMs = FIRST_RETRY_MS;
  private retryAt = 0;

  constructor(
    readonly key: string,
    interest: Interest,
  ) {
    if ('topic' in interest) this.jobs = toAwaitedJobs(interest);
  }

  /** Wakes one poll. That poll wakes the next if it finds jobs. */
  wakeOne(): Poll | undefined {
    for (const listener of this.listeners) listener();
    let chosen: Poll | undefined;
    for (const poll of this.polls) {
      if (poll.isOver) continue;
      chosen ??= poll;
      if (!poll.isSleeping) continue;
      chosen = poll;
      break;
    }
    chosen?.wake(this.key);
    return chosen;
  }

  wakeAll(): void {
    for (const poll of this.polls) poll.wake(this.key);
  }

  /**
   * For a selection that the check cannot apply in full: returns whether to try these jobs. An
   * unchanged set of jobs is retried with a back-off, because another worker may have held a match.
   */
  shouldTry(fingerprint: string): boolean {
    const isSame = fingerprint === this.triedFingerprint;
    if (isSame && performance.now() < this.retryAt) return false;
    this.retryMs = isSame ? Math.min(2 * this.retryMs, MAX_RETRY_MS) : FIRST_RETRY_MS;
    this.retryAt = performance.now() + this.retryMs;
    this.triedFingerprint = fingerprint;
    return true;
  }
}

function toAwaitedJobs({ orgId, topic, selection = {} }: JobInterest): AwaitedJobs {
  const { businessKey, versionTag, variables, definitionIds, processKeys } = selection;
  const isLong = (list?: string[]): boolean => (list?.length ?? 0) > MAX_CHECKED_LIST;
  return {
    orgId,
    topic,
    businessKey,
    versionTag,
    definitionIds: isLong(definitionIds) ? undefined : definitionIds,
    processKeys: isLong(processKeys) ? undefined : processKeys,
    isPartial: variables !== undefined || isLong(definitionIds) || isLong(processKeys) || undefined,
  };
}
