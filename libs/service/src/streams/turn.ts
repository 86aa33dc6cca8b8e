import {
  type Caller,
  type Context,
  type Order,
  type Outcome,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import type { Lock } from '@millrace/store';

export interface Taken<Answer> {
  outcome?: Outcome;
  answer: Answer;
}

/** One use of a stream's state: a command, or a look. It may be taken again after a conflict. */
export interface Turn<State, Answer = unknown> {
  streamId: string;
  caller: Caller;
  job?: JobClaim;
  /**
   * The stream's version when the turn was made, if that is known: 0 for one that it begins.
   * A cached state that has reached it is not checked against the log.
   */
  version?: number;
  /** A stream that does not exist, in this org, has the version 0. */
  take(state: State, context: Context): Result<Taken<Answer>> | Promise<Result<Taken<Answer>>>;
}

/** A worker's word on a job, which holds only if no other worker has it. */
export interface JobClaim {
  id: string;
  workerId?: string;
  hasFailed: boolean;
}

export function jobClaimOf({ command, workerId }: Order): JobClaim | undefined {
  switch (command.type) {
    case 'completeJob':
    case 'throwError':
    case 'failJob':
      return { id: command.id, workerId, hasFailed: command.type === 'failJob' };
    default:
      return undefined;
  }
}

/** A lock that has run out keeps nobody out. */
export function refuseIfHeld(
  lock: Lock | undefined,
  workerId: string | undefined,
  now: number,
): Refusal | undefined {
  if (!lock?.worker_id || lock.worker_id === workerId || (lock.locked_until ?? 0) <= now) {
    return undefined;
  }
  const message = `The worker "${lock.worker_id}" holds job ${lock.id}. Leave the job to it.`;
  return refuse('conflict', 'JOB_LOCKED_BY_ANOTHER_WORKER', message);
}
