import {
  type Caller,
  type Context,
  type CommandEnvelope,
  type Outcome,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import type { Lock, SharedValueRow } from '@millrace/store';

export interface OperationOutcome<Answer> {
  outcome?: Outcome;
  /** Large values that the outcome's messages refer to. */
  sharedValues?: SharedValueRow[];
  answer: Answer;
  /** What a repeat of the request gets, if the answer itself is too large to keep for that. */
  storedAnswer?: Answer;
}

/** The turn has changed nothing, and is taken again once `until` has settled. Its batch goes on. */
export class NotReady {
  constructor(readonly until: Promise<unknown>) {}
}

export type OperationResult<Answer> = Result<OperationOutcome<Answer>> | NotReady;

/** One use of a stream's state: a command, or a look. It may be taken again after a conflict. */
export interface StreamOperation<State, Answer = unknown> {
  streamId: string;
  caller: Caller;
  job?: JobClaim;
  /** It begins the stream. */
  isNew?: boolean;
  /** The hash of the stream's head, if the sender has just read it. That saves a query. */
  head?: string;
  /** It is a slice of long work, and takes turns with the org's other commands. */
  isBackground?: boolean;
  /** For a command that another stream has sent: it is held while this stream is in quarantine. */
  delivery?: CommandEnvelope['command'];
  ignoresQuarantine?: boolean;
  /** Asked before the stream is loaded. A refusal becomes the answer. */
  whyUnwanted?(): Refusal | undefined;
  /** A stream that does not exist, in this org, has the version 0. */
  run(state: State, context: Context): OperationResult<Answer> | Promise<OperationResult<Answer>>;
}

const DELIVERIES: ReadonlySet<CommandEnvelope['command']['type']> = new Set([
  'continue',
  'deliver',
  'decisionEvaluated',
  'terminate',
  'childEnded',
  'childDiscarded',
  'childEscalated',
  'callRefused',
  'escalationAnswered',
  'batchJoined',
  'batchReleased',
  'batchStepDone',
  'batchStepFailed',
  'batchLeave',
  'reached',
  'withdrawn',
  'rested',
  'through',
  'left',
] as const);

/** The parts of a turn that follow from its order. */
export function operationFor(order: CommandEnvelope): Omit<StreamOperation<never>, 'run'> {
  const { streamId, caller, command } = order;
  return {
    streamId,
    caller,
    job: jobClaimOf(order),
    isNew: command.type === 'startProcess',
    isBackground: command.type === 'continue',
    delivery: DELIVERIES.has(command.type) ? command : undefined,
  };
}

/** A worker's word on a job, which holds only if no other worker has it. */
export interface JobClaim {
  id: string;
  workerId?: string;
  hasFailed: boolean;
}

function jobClaimOf({ command, workerId }: CommandEnvelope): JobClaim | undefined {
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
