import type { ExpressionScope, Headers, JobDefinition } from '@millrace/bpmn';
import type { BatchStep, JsonObject } from '@millrace/contracts';
import { reachStep } from '../batch/member';
import { sizeOfHeaders } from '../state/sizes';
import type { Token } from '../state/state';
import { requireRoom } from '../step/capacity';
import { evaluate, evaluateCount, evaluateName, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import type { Behaviour } from './behaviour';

export const serviceTask: Behaviour<'serviceTask'> = {
  perform: ({ job }, step, token) => openJob(step, token, job),
};

export function openJob(step: Step, token: Token, definition: JobDefinition): undefined {
  const job = describeJob(step, token, definition, step.nextWaitId());
  if (reachStep(step, token, job)) return undefined;
  const { elementId, id: jobId, topic, retries, headers } = job;
  step.emit({ type: 'JobCreated', elementId, token: token.id, jobId, topic, retries, headers });
  return undefined;
}

export function describeJob(
  step: Step,
  token: Token,
  { topic, retries, headers }: JobDefinition,
  id: string,
): Extract<BatchStep, { kind: 'job' }> {
  const scope = scopeOf(step, token);
  return {
    kind: 'job',
    id,
    definitionId: step.state.definitionId,
    elementId: token.elementId,
    topic: evaluateName(topic, scope),
    // A job with none would never be handed out, and never be an incident either.
    retries: Math.max(evaluateCount(retries, scope), 1),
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
