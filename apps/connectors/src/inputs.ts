import { ExactNumber, JobFailure, type Variables, type WorkerJob } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';

/** A failure that no retry can fix, so it raises an incident at once. */
export function incident(message: string): JobFailure {
  return new JobFailure(message, { retries: 0 });
}

export function requireSingleInstance(job: WorkerJob): void {
  if (job.batch?.members) {
    throw incident('A connector serves one instance at a time. Make the batch sequential.');
  }
}

/**
 * Reads a task's inputs, which are all in one variable. A job also sees every process variable, and
 * one that happens to be named `body` or `bcc` must not be sent.
 */
export function inputsOf(job: WorkerJob, variable: string): Variables {
  requireSingleInstance(job);
  const inputs = job.variables[variable] ?? {};
  if (isJsonObject(inputs)) return inputs;
  throw incident(`"${variable}" must be a context. Map the task's inputs to "${variable}.NAME".`);
}

/** Null and empty text mean that the input is not given. */
export function textOf(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  if (typeof value !== 'object' || value instanceof ExactNumber) return String(value);
  throw incident(`"${name}" must be text, not a list or a context.`);
}
