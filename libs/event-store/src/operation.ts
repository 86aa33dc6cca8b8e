import {
  type Caller,
  type Context,
  type CommandEnvelope,
  type InstanceEnvelope,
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
  /** The answer to a repeated request, if `answer` is too large for an idempotency record. */
  storedAnswer?: Answer;
}

/**
 * The operation has changed nothing, and runs again once `until` has settled. The rest of its batch
 * does not wait.
 */
export class NotReady {
  constructor(readonly until: Promise<unknown>) {}
}

export type OperationResult<Answer> = Result<OperationOutcome<Answer>> | NotReady;

/** A command or a query on a stream's state. It may run again after a conflict. */
export interface StreamOperation<State, Answer = unknown> {
  streamId: string;
  caller: Caller;
  job?: JobClaim;
  /** The operation creates the stream. */
  isNew?: boolean;
  /** The hash of the stream's head, if the sender has just read it. That saves a query. */
  head?: string;
  /** The operation is a part of long-running work. It alternates with the org's other commands. */
  isBackground?: boolean;
  /** For a command that another stream has sent: it is held while this stream is in quarantine. */
  delivery?: CommandEnvelope['command'];
  ignoresQuarantine?: boolean;
  /** Called before the stream is loaded. If it returns a refusal, that is the answer. */
  whyUnwanted?(): Refusal | undefined;
  /** If the stream does not exist in the caller's org, `state` has the version 0. */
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
  'childThrewError',
  'errorNotCaught',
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

/** Derives the fields of a stream operation from a command envelope. */
export function operationFor(envelope: CommandEnvelope): Omit<StreamOperation<never>, 'run'> {
  const { streamId, caller, command } = envelope;
  return {
    streamId,
    caller,
    job: jobClaimOf(envelope),
    isNew: command.type === 'startProcess',
    isBackground: command.type === 'continue' || (envelope as InstanceEnvelope).isBackground,
    delivery: DELIVERIES.has(command.type) ? command : undefined,
  };
}

/** A worker's report on a job. It is accepted only if no other worker holds the job's lock. */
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

/** Refuses if another worker holds the job. An expired lock does not count. */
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
