import { truncate } from '@millrace/text';
import type { Routes } from '../routes';
import type { ActivatedJob, Variables } from '../types';
import { type Completions, isInvalidResult } from './completions';
import { BpmnError, JobFailure, JobResult, type JobResultFields } from './handler';
import type { Retrier } from './retrier';

export type Outcome = { returned: unknown } | { thrown: unknown };

const MAX_MESSAGE_LENGTH = 4000;
const MAX_RETRIES = 1_000_000;
const MAX_BACKOFF_MS = 365 * 24 * 3_600_000;

/** Tells the server how jobs ended. */
export class Reporter {
  constructor(
    private readonly routes: Routes,
    private readonly completions: Completions,
    private readonly retrier: Retrier,
    private readonly workerId: string,
    private readonly backoffMs: number,
  ) {}

  async report(job: ActivatedJob, outcome: Outcome): Promise<void> {
    if ('thrown' in outcome && !(outcome.thrown instanceof BpmnError)) {
      return this.fail(job, outcome.thrown);
    }
    try {
      if ('thrown' in outcome) await this.throwError(job, outcome.thrown as BpmnError);
      else await this.complete(job, outcome.returned);
    } catch (error) {
      if (!isInvalidResult(error)) throw error;
      // The work is done, so a retry would only repeat it and be refused again.
      const message = `The worker's result was refused: ${messageOf(error)}`;
      await this.fail(job, new JobFailure(message, { retries: 0 }));
      throw error;
    }
  }

  private complete({ id, traceparent }: ActivatedJob, returned: unknown): Promise<void> {
    return this.completions.complete({ id, ...fieldsOf(returned), traceparent });
  }

  private throwError({ id, traceparent }: ActivatedJob, error: BpmnError): Promise<void> {
    const body = {
      worker_id: this.workerId,
      code: error.code,
      error_message: error.message ? messageOf(error) : undefined,
      variables: error.variables,
    };
    return this.retrier.send((key) => this.routes.throwError(id, body, { ...key, traceparent }));
  }

  private fail({ id, traceparent }: ActivatedJob, error: unknown): Promise<void> {
    const retry = error instanceof JobFailure ? error.retry : {};
    const body = {
      worker_id: this.workerId,
      error_message: messageOf(error),
      retries: clamp(retry.retries, MAX_RETRIES),
      backoff_ms: clamp(retry.backoffMs, MAX_BACKOFF_MS) ?? this.backoffMs,
    };
    return this.retrier.send((key) => this.routes.failJob(id, body, { ...key, traceparent }));
  }
}

function fieldsOf(returned: unknown): JobResultFields {
  if (returned instanceof JobResult) return returned.fields;
  return { variables: returned as Variables | undefined };
}

/**
 * Handlers often compute these values. If the server refused one, the failure would not be
 * recorded.
 */
function clamp(value: number | undefined, max: number): number | undefined {
  if (value === undefined || Number.isNaN(value)) return undefined;
  return Math.min(Math.max(Math.round(value), 0), max);
}

function messageOf(thrown: unknown): string {
  return truncate(describe(thrown), MAX_MESSAGE_LENGTH);
}

function describe(thrown: unknown): string {
  // Node's sockets throw this error, without a message, if a host name has several addresses.
  if (thrown instanceof AggregateError && !thrown.message) {
    return thrown.errors.map(describe).join('; ');
  }
  if (thrown instanceof Error) return thrown.message || thrown.name;
  if (typeof thrown !== 'object') return String(thrown);
  // Only these fields are used, because the object may hold a request and its secrets.
  const { message, code } = { ...thrown } as Record<string, unknown>;
  return String(message ?? code ?? 'The handler threw something that is not an Error.');
}
