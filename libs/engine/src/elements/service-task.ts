import type { ExpressionScope, Headers, JobDefinition } from '@millrace/bpmn';
import type { JobWait, JsonObject } from '@millrace/contracts';
import { sizeOfHeaders } from '../state/sizes';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { requireRoom } from '../step/capacity';
import { evaluate, evaluateCount, evaluateName, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { retryCycleOf } from './retry-cycle';
import { openWork } from './work';

export const serviceTask: Behaviour<'serviceTask'> = {
  perform: ({ job }, step, token) => openJob(step, token, job),
};

export function openJob(step: Step, token: Token, definition: JobDefinition): undefined {
  return openWork(step, token, describeJob(step, token, definition, step.nextWaitId()));
}

export function describeJob(step: Step, token: Token, job: JobDefinition, id: string): JobWait {
  const { topic, retries, headers } = job;
  const scope = scopeOf(step, token);
  return {
    kind: 'job',
    id,
    definitionId: step.state.definitionId,
    elementId: token.elementId,
    topic: evaluateName(topic, scope),
    // A job with 0 retries would never be handed to a worker, and would never raise an incident.
    retries: Math.max(retryCycleOf(step, token, job)?.attempts ?? evaluateCount(retries, scope), 1),
    ...evaluateHeaders(step, headers, scope),
  };
}

export function evaluateHeaders(
  step: Step,
  headers: Headers,
  scope: ExpressionScope,
): { headers: JsonObject } | undefined {
  if (headers.size === 0) return undefined;
  const entries = [...headers].map(([name, value]) => [name, evaluate(value, scope)]);
  const evaluated: JsonObject = Object.fromEntries(entries);
  requireRoom(step.state, sizeOfHeaders(evaluated));
  return { headers: evaluated };
}
