import {
  type api,
  type Caller,
  notFound,
  ok,
  type Request,
  type Result,
} from '@millrace/contracts';
import { loneOutputOf } from '@millrace/runtime';
import { isoTime, newId } from '@millrace/service';
import {
  Clocks,
  Database,
  entities,
  type EvaluationRow,
  findEvaluation,
  findPage,
  insertEvaluations,
  mapPage,
  onceEach,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { DecisionCatalog } from './decision-catalog';

type Question = Request<'evaluate'>[number];

@Injectable()
export class EvaluationsService {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly catalog: DecisionCatalog,
  ) {}

  /** Evaluating is pure, so it is done before the transaction, which keeps only the first of each. */
  async evaluate(questions: Question[]): Promise<Result<api.Evaluation>[]> {
    const answered = await Promise.all(
      questions.map(
        async (question): Promise<{ caller: Caller; answer: Result<api.Evaluation> }> => ({
          caller: question.caller,
          answer: await this.answer(question),
        }),
      ),
    );
    return onceEach(this.database, answered, async (sql, fresh) => {
      const records = fresh.flatMap(({ caller, answer }) =>
        answer.ok ? { orgId: caller.orgId, evaluation: answer.value } : [],
      );
      await insertEvaluations(sql, records);
      return fresh.map(({ answer }) => answer);
    });
  }

  async list(
    orgId: string,
    filter: api.EvaluationFilter,
  ): Promise<Result<api.List<api.Evaluation>>> {
    const equal = {
      org_id: orgId,
      decision_key: filter.decision_key,
      instance_id: filter.instance_id,
    };
    return mapPage(await findPage(this.database, entities.evaluations, { equal }, filter), show);
  }

  async get(orgId: string, id: string): Promise<Result<api.Evaluation>> {
    const row = await findEvaluation(this.database, orgId, id);
    return row ? ok(show(row)) : notFound('evaluation', id);
  }

  private async answer({
    caller,
    decision,
    variables,
    origin,
  }: Question): Promise<Result<api.Evaluation>> {
    const found = await this.catalog.byKey(caller.orgId, decision);
    if (!found.ok) return found;
    const { definition, model } = found.value;
    const now = await this.clocks.now(caller.orgId);
    const outcome = model.evaluate(variables, { now });
    const matchedRules = outcome.ok ? outcome.value.matchedRules : [];
    return ok({
      id: newId(),
      decision_key: definition.key,
      version: definition.version,
      at: isoTime(now),
      actor: caller.actor,
      instance_id: origin?.instanceId ?? null,
      element_id: origin?.elementId ?? null,
      variables,
      result: outcome.ok ? outcome.value.result : null,
      output_name: loneOutputOf(model),
      matched_rules: matchedRules.map(({ ruleId, ...rule }) => ({ ...rule, rule_id: ruleId })),
      error: outcome.ok ? null : outcome.problem.message,
      error_code: outcome.ok ? null : outcome.problem.code,
    });
  }
}

function show(row: EvaluationRow): api.Evaluation {
  return JSON.parse(row.record) as api.Evaluation;
}
