import { type api, notFound, ok, type Result, type SharedVariables } from '@millrace/contracts';
import { SharedValueCache } from '@millrace/event-store';
import {
  Database,
  entities,
  EVALUATION_BYTES,
  type EvaluationRow,
  findEvaluation,
  findPage,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

/** Reads the records of evaluations, with their shared variables filled in. */
@Injectable()
export class EvaluationQueries {
  constructor(
    private readonly database: Database,
    private readonly sharedValues: SharedValueCache,
  ) {}

  async list(
    orgId: string,
    filter: api.EvaluationFilter,
  ): Promise<Result<api.List<api.Evaluation>>> {
    const equal = {
      org_id: orgId,
      decision_key: filter.decision_key,
      instance_id: filter.instance_id,
    };
    const search = { equal, sizeOf: EVALUATION_BYTES };
    const page = await findPage(this.database, entities.evaluations, search, filter);
    if (!page.ok) return page;
    const items: api.Evaluation[] = [];
    for (const row of page.value.items) items.push(await this.toResponse(row));
    return ok({ ...page.value, items });
  }

  async get(orgId: string, id: string): Promise<Result<api.Evaluation>> {
    const row = await findEvaluation(this.database, orgId, id);
    return row ? ok(await this.toResponse(row)) : notFound('evaluation', id);
  }

  private async toResponse(row: EvaluationRow): Promise<api.Evaluation> {
    const evaluation = JSON.parse(row.record) as api.Evaluation;
    if (row.shared_variables === null || row.instance_id === null) return evaluation;
    const references = JSON.parse(row.shared_variables) as SharedVariables;
    const shared = await this.sharedValues.read(row.org_id, row.instance_id, references);
    return { ...evaluation, variables: { ...evaluation.variables, ...shared.value } };
  }
}
