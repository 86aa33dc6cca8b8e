import { type Dispatch, type Json, ok, type Result } from '@millrace/contracts';
import type { Repository } from './repository';

type Request = Extract<Dispatch, { to: 'decision' }>;

/** The engine's `followUp` turns the result into the reply to the business rule task. */
export function answerDecision(
  repository: Repository,
  request: Request,
  now: number,
): Result<{ result: Json; outputName?: string }> {
  const definition = repository.decision(request.decision);
  if (!definition.ok) return definition;
  const decision = definition.value.model;
  const evaluated = decision.evaluate(request.variables, { now });
  if (!evaluated.ok) return evaluated;
  return ok({ result: evaluated.value.result, outputName: decision.outputName });
}
