import type { Routes } from '../routes';
import type { ActivatedJob, Variables } from '../types';
import { Completions, isFaultOfResult } from './completions';
import { BpmnError, JobFailure, JobResult, type JobResultFields } from './handler';

export type Outcome = { returned: unknown } | { thrown: unknown };

const LONGEST_MESSAGE = 4000;

/** Tells the server how jobs ended. */
export class Reporter {
  private readonly completions: Completions;

  constructor(
    private readonly routes: Routes,
    private readonly workerId: string,
    private readonly backoffMs: number,
  ) {
    this.completions = new Completions(routes, workerId);
  }

  async report(job: ActivatedJob, outcome: Outcome): Promise<void> {
    if ('thrown' in outcome && !(outcome.thrown instanceof BpmnError)) {
      return this.fail(job, outcome.thrown);
    }
    try {
      if ('thrown' in outcome) await this.throwError(job, outcome.thrown as BpmnError);
      else await this.completions.complete({ id: job.id, ...fieldsOf(outcome.returned) });
    } catch (error) {
      if (!isFaultOfResult(error)) throw error;
      // The work is done, so another try would do it twice only to be refused again.
      const message = `The worker's result was refused: ${messageOf(error)}`;
      await this.fail(job, new JobFailure(message, { retries: 0 }));
    }
  }

  private throwError(job: ActivatedJob, error: BpmnError): Promise<void> {
    return this.routes.throwError(job.id, {
      worker_id: this.workerId,
      code: error.code,
      error_message: messageOf(error) || undefined,
      variables: error.variables,
    });
  }

  private fail(job: ActivatedJob, error: unknown): Promise<void> {
    const retry = error instanceof JobFailure ? error.retry : {};
    return this.routes.failJob(job.id, {
      worker_id: this.workerId,
      error_message: messageOf(error),
      retries: retry.retries,
      backoff_ms: retry.backoffMs ?? this.backoffMs,
    });
  }
}

function fieldsOf(returned: unknown): JobResultFields {
  if (returned instanceof JobResult) return returned.fields;
  return { variables: returned as Variables | undefined };
}

function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).slice(0, LONGEST_MESSAGE);
}
