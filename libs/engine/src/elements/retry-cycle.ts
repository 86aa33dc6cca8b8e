import { type JobDefinition, textOf } from '@millrace/bpmn';
import {
  addDuration,
  parseRetryCycle,
  type RetryCycle,
  waitAfterFailure,
} from '@millrace/schedule';
import type { OpenWait, Token } from '../state/state';
import { evaluate, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';

/** As in Camunda 7, an expression that gives no cycle leaves the job with the default retries. */
export function retryCycleOf(
  step: Step,
  token: Token,
  job?: JobDefinition,
): RetryCycle | undefined {
  if (!job?.retryCycle) return undefined;
  try {
    const cycle = parseRetryCycle(textOf(evaluate(job.retryCycle, scopeOf(step, token))) ?? '');
    return cycle.ok ? cycle.value : undefined;
  } catch (error) {
    if (error instanceof IncidentCause) return undefined;
    throw error;
  }
}

/** When a failed job is available again: after the worker's delay and the model's. */
export function retryTimeOf(
  step: Step,
  job: OpenWait<'job'>,
  retries: number,
  backoffMs = 0,
): number | undefined {
  if (retries === 0) return undefined;
  const element = step.process.elements.get(job.elementId);
  const definition = element && 'job' in element ? element.job : undefined;
  const cycle = retryCycleOf(step, step.token(job.token), definition);
  const wait = cycle && waitAfterFailure(cycle, retries);
  const at = Math.max(step.now + backoffMs, wait ? addDuration(step.now, wait) : 0);
  return at > step.now ? at : undefined;
}
