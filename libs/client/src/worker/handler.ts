import type { ActivatedJob, Body, Variables } from '../types';

export type WorkerJob<Input = Variables> = Omit<ActivatedJob, 'variables'> & { variables: Input };

export interface JobContext {
  /** Aborted when the worker finds that it has lost the job's lock. The result will be refused. */
  readonly signal: AbortSignal;
}

/** Returns the job's variables, a `JobResult`, or nothing. Whatever it throws fails the job. */
export type JobHandler<Input = Variables> = (
  job: WorkerJob<Input>,
  context: JobContext,
) => Returned | PromiseLike<Returned>;

// Excludes promises, because a promise of any type would otherwise match `object`.
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a handler may return nothing
type Returned = (object & { then?: never }) | Variables | null | undefined | void;

export type JobResultFields = Pick<
  Body<'completeJob'>,
  'variables' | 'members' | 'records' | 'result'
>;

/**
 * A result with more than variables: one for each member of a batch, the records of a timer
 * start, or what a task listener decides.
 */
export class JobResult {
  readonly fields: JobResultFields;

  constructor(fields: JobResultFields) {
    this.fields = fields;
  }
}

/** Thrown by a handler, for an error event of the model to catch. */
export class BpmnError extends Error {
  override readonly name: string = 'BpmnError';
  readonly code: string;
  readonly variables: Variables | undefined;

  constructor(code: string, message?: string, variables?: object) {
    super(message);
    this.code = code;
    this.variables = variables as Variables | undefined;
  }
}

export interface RetryOptions {
  /** How many attempts are left. By default one fewer than before. 0 raises an incident. */
  retries?: number | undefined;
  /** The delay before the next attempt. By default the worker's `backoffMs`. */
  backoffMs?: number | undefined;
}

/** Thrown by a handler to control whether and when the job is tried again. */
export class JobFailure extends Error {
  override readonly name: string = 'JobFailure';
  readonly retry: RetryOptions;

  constructor(message: string, retry: RetryOptions = {}) {
    super(message);
    this.retry = retry;
  }
}
