import { Handles } from '@millrace/bus';
import { findDefinitions, toDefinitionResponse } from '@millrace/catalog';
import { ok, type Reply, type Request, subjects } from '@millrace/contracts';
import { Database, mapPage } from '@millrace/store';
import { Controller } from '@nestjs/common';
import { DecisionCatalog } from './decision-catalog';
import { EvaluationQueries } from './evaluation-queries';
import { EvaluationsService } from './evaluations.service';

@Controller()
export class DecisionsController {
  constructor(
    private readonly database: Database,
    private readonly catalog: DecisionCatalog,
    private readonly evaluations: EvaluationsService,
    private readonly queries: EvaluationQueries,
  ) {}

  @Handles(subjects.listDecisions)
  async list({ orgId, filter }: Request<'listDecisions'>): Reply<'listDecisions'> {
    return mapPage(
      await findDefinitions(this.database, orgId, 'decision', filter),
      toDefinitionResponse,
    );
  }

  @Handles(subjects.getDecision)
  async get({ orgId, decision }: Request<'getDecision'>): Reply<'getDecision'> {
    const found = await this.catalog.byKey(orgId, decision);
    if (!found.ok) return found;
    const { definition, model } = found.value;
    return ok({ ...toDefinitionResponse(definition), description: { ...model.describe() } });
  }

  @Handles(subjects.evaluate)
  async evaluate(requests: Request<'evaluate'>): Reply<'evaluate'> {
    return ok(await this.evaluations.evaluate(requests));
  }

  @Handles(subjects.listEvaluations)
  listEvaluations({ orgId, filter }: Request<'listEvaluations'>): Reply<'listEvaluations'> {
    return this.queries.list(orgId, filter);
  }

  @Handles(subjects.getEvaluation)
  getEvaluation({ orgId, id }: Request<'getEvaluation'>): Reply<'getEvaluation'> {
    return this.queries.get(orgId, id);
  }
}
