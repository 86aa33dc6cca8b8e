import { only } from '@millrace/bus';
import { type api, refuse, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { Refused, unwrap } from '../http/problems';
import { importVariables } from '../http/variables';
import { Services } from '../services';

@Controller()
export class DecisionsController {
  constructor(private readonly services: Services) {}

  @Serves('listDecisions')
  list(@Input() { orgId, query }: Call<'listDecisions'>): Promise<api.List<api.Definition>> {
    return this.services.ask(subjects.listDecisions, { orgId, filter: query });
  }

  @Serves('getDecision')
  get(@Input() { orgId, id, query }: Call<'getDecision'>): Promise<api.DecisionDetail> {
    const decision = { key: id, version: query.version };
    return this.services.ask(subjects.getDecision, { orgId, decision });
  }

  @Serves('evaluateDecision')
  async evaluate(@Input() { caller, id, body }: Call<'evaluateDecision'>): Promise<api.Evaluation> {
    const variables = unwrap(importVariables(body.variables)) ?? {};
    const question = { caller, decision: { key: id, version: body.version }, variables };
    const evaluation = unwrap(only(await this.services.ask(subjects.evaluate, [question])));
    if (evaluation.error === null) return evaluation;
    throw new Refused(
      refuse('unprocessable', evaluation.error_code ?? 'DECISION_FAILED', evaluation.error),
    );
  }

  @Serves('listEvaluations')
  evaluations(
    @Input() { orgId, query }: Call<'listEvaluations'>,
  ): Promise<api.List<api.Evaluation>> {
    return this.services.ask(subjects.listEvaluations, { orgId, filter: query });
  }

  @Serves('getEvaluation')
  evaluation(@Input() { orgId, id }: Call<'getEvaluation'>): Promise<api.Evaluation> {
    return this.services.ask(subjects.getEvaluation, { orgId, id });
  }
}
