import { parsedSizeOf } from '@millrace/capacity';
import type { Deployed } from '@millrace/catalog';
import {
  type api,
  definitionNotFound,
  ok,
  refuse,
  type Request,
  type Result,
  type Variables,
} from '@millrace/contracts';
import type { Decision, DecisionResult } from '@millrace/dmn';
import { SharedValueCache } from '@millrace/event-store';
import { isoTime, logFailure, newId, Telemetry } from '@millrace/platform';
import { Clocks, type NewEvaluation } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { DecisionCatalog } from './decision-catalog';

export type EvaluationRequest = Request<'evaluate'>[number];

/** The decision that a request is bound to, and the current time of the org's clock. */
export interface Resolved extends Deployed<Decision> {
  now: number;
}

export interface Evaluated {
  evaluation: api.Evaluation;
  row: NewEvaluation;
}

/** Evaluates one request and builds its record. The caller stores the record. */
@Injectable()
export class Evaluator {
  constructor(
    private readonly clocks: Clocks,
    private readonly catalog: DecisionCatalog,
    private readonly sharedValues: SharedValueCache,
    private readonly telemetry: Telemetry,
  ) {}

  async resolve({ caller, decision }: EvaluationRequest): Promise<Result<Resolved>> {
    if (decision.wasMissing) return definitionNotFound('decision', decision);
    const found = await this.catalog.byKey(caller.orgId, decision);
    return found.ok ? ok({ ...found.value, now: await this.clocks.now(caller.orgId) }) : found;
  }

  async evaluate(
    request: EvaluationRequest,
    { definition, model, now }: Resolved,
  ): Promise<Evaluated> {
    const { caller, origin, sharedVariables } = request;
    const shared =
      sharedVariables &&
      (await this.sharedValues.read(caller.orgId, origin?.instanceId ?? '', sharedVariables));
    // An instance of 0.1.0 sent all its variables. A direct call is recorded as it was made.
    const variables = origin ? variablesReadBy(model, request.variables) : request.variables;
    const outcome = this.run(model, { ...variables, ...shared?.value }, now);
    const matchedRules = outcome.ok ? outcome.value.matchedRules : [];
    const evaluation: api.Evaluation = {
      id: newId(),
      decision_key: definition.key,
      version: definition.version,
      at: isoTime(now),
      actor: caller.actor,
      instance_id: origin?.instanceId ?? null,
      element_id: origin?.elementId ?? null,
      variables,
      result: outcome.ok ? outcome.value.result : null,
      output_name: model.outputName,
      matched_rules: matchedRules.map(({ ruleId, ...rule }) => ({ ...rule, rule_id: ruleId })),
      error: outcome.ok ? null : outcome.problem.message,
      error_code: outcome.ok ? null : outcome.problem.code,
    };
    const record = JSON.stringify(evaluation);
    const row: NewEvaluation = {
      id: evaluation.id,
      org_id: caller.orgId,
      decision_key: evaluation.decision_key,
      instance_id: evaluation.instance_id,
      record,
      shared_variables: sharedVariables ? JSON.stringify(sharedVariables) : null,
      bytes: parsedSizeOf(record) + (shared?.bytes ?? 0),
    };
    return { evaluation, row };
  }

  /** Evaluation is pure, so an exception would recur at each retry. It is recorded as a failure. */
  private run(decision: Decision, variables: Variables, now: number): Result<DecisionResult> {
    try {
      return decision.evaluate(variables, { now });
    } catch (error) {
      logFailure(this.telemetry.log, error, 'The evaluation of a decision threw an exception');
      const message = `Millrace failed to evaluate "${decision.name}". Its log has the details.`;
      return refuse('unprocessable', 'DECISION_FAILED', message);
    }
  }
}

function variablesReadBy(decision: Decision, variables: Variables): Variables {
  const names = decision.variableNames();
  return Object.fromEntries(Object.entries(variables).filter(([name]) => names.has(name)));
}
