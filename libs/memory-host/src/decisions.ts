import { type Dispatch, type Json, ok, type Result } from '@millrace/contracts';
import { randomFrom } from '@millrace/feel';
import type { HostState } from './host-state';

type Request = Extract<Dispatch, { to: 'decision' }>;

/** The engine's `followUp` turns the result into the reply to the business rule task. */
export function answerDecision(
  request: Request,
  host: HostState,
): Result<{ result: Json; outputName?: string; isOneHit?: boolean }> {
  const definition = host.repository.decision(request.decision);
  if (!definition.ok) return definition;
  const decision = definition.value.model;
  const { now, runScript } = host;
  const random = randomFrom(() => host.newSeed());
  const evaluated = decision.evaluate(request.variables, { now, random, runScript });
  if (!evaluated.ok) return evaluated;
  const { outputName, isOneHit } = decision;
  return ok({ result: evaluated.value.result, outputName, isOneHit });
}
