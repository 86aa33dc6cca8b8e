import { parsedSizeOf } from '@millrace/capacity';
import type { Deployed } from '@millrace/catalog';
import {
  type api,
  definitionNotFound,
  ok,
  refuse,
  type Request,
  type Result,
  type RunScript,
  type Variables,
} from '@millrace/contracts';
import type { Decision, DecisionResult } from '@millrace/dmn';
import { SharedValueCache } from '@millrace/event-store';
import { randomFrom } from '@millrace/feel';
import { isoTime, logFailure, newId, Settings, Telemetry } from '@millrace/platform';
import { UnansweredScript } from '@millrace/sandbox';
import { Clocks, type NewEvaluation } from '@millrace/store';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { DecisionCatalog } from './decision-catalog';
import { DecisionScripts } from './decision-scripts';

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
export class Evaluator implements OnModuleDestroy {
  private readonly scripts: DecisionScripts<Result<DecisionResult>>;

  constructor(
    private readonly clocks: Clocks,
    private readonly catalog: DecisionCatalog,
    private readonly sharedValues: SharedValueCache,
    private readonly telemetry: Telemetry,
    settings: Settings,
  ) {
    this.scripts = new DecisionScripts(settings.scripts);
  }

  onModuleDestroy(): void {
    this.scripts.stop();
  }

  async resolve({ caller, decision }: EvaluationRequest): Promise<Result<Resolved>> {
    if (decision.wasMissing) return definitionNotFound('decision', decision);
    const found = await this.catalog.byKey(caller.orgId, decision);
    return found.ok ? ok({ ...found.value, now: await this.clocks.now(caller.orgId) }) : found;
  }

  /** Undefined if its scripts have not ended yet. */
  async evaluate(
    request: EvaluationRequest,
    { definition, model, now }: Resolved,
  ): Promise<Evaluated | undefined> {
    const { caller, origin, sharedVariables } = request;
    const shared =
      sharedVariables &&
      (await this.sharedValues.read(caller.orgId, origin?.instanceId ?? '', sharedVariables));
    // An instance of 0.1.0 sent all its variables. A direct call is recorded as it was made.
    const variables = origin ? variablesReadBy(model, request.variables) : request.variables;
    const id = newId();
    const inputs = { ...variables, ...shared?.value };
    const evaluate = (runScript?: RunScript): Result<DecisionResult> =>
      model.evaluate(inputs, { now, random: randomFrom(() => id), runScript });
    let outcome: Result<DecisionResult> | undefined;
    if (!model.hasScripts) outcome = this.guarded(model, evaluate);
    else {
      const work = (runScript: RunScript): Result<DecisionResult> =>
        this.guarded(model, () => evaluate(runScript));
      outcome = await this.scripts.run(caller, origin !== undefined, work);
    }
    if (!outcome) return undefined;
    const matchedRules = outcome.ok ? outcome.value.matchedRules : [];
    const evaluation: api.Evaluation = {
      id,
      decision_key: definition.key,
      version: definition.version,
      at: isoTime(now),
      actor: caller.actor,
      instance_id: origin?.instanceId ?? null,
      element_id: origin?.elementId ?? null,
      variables,
      result: outcome.ok ? outcome.value.result : null,
      output_name: model.outputName,
      is_one_hit:
        (model.isOneHit && outcome.ok && Array.isArray(outcome.value.result)) || undefined,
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
  private guarded(
    decision: Decision,
    evaluate: () => Result<DecisionResult>,
  ): Result<DecisionResult> {
    try {
      return evaluate();
    } catch (error) {
      if (error instanceof UnansweredScript) throw error;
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
