import { Bus, only } from '@millrace/bus';
import { type api, refuse, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { unwrap } from '../http/problems';
import { importVariables } from '../http/variables';

@Controller()
export class DecisionsController {
  constructor(private readonly bus: Bus) {}

  @Serves('listDecisions')
  async list(@Input() { orgId, query }: Call<'listDecisions'>): Promise<api.List<api.Definition>> {
    return unwrap(await this.bus.call(subjects.listDecisions, { orgId, filter: query }));
  }

  @Serves('getDecision')
  async get(@Input() { orgId, id, query }: Call<'getDecision'>): Promise<api.DecisionDetail> {
    const decision = { key: id, version: query.version };
    return unwrap(await this.bus.call(subjects.getDecision, { orgId, decision }));
  }

  @Serves('evaluateDecision')
  async evaluate(@Input() { caller, id, body }: Call<'evaluateDecision'>): Promise<api.Evaluation> {
    const variables = unwrap(importVariables(body.variables)) ?? {};
    const question = { caller, decision: { key: id, version: body.version }, variables };
    const evaluation = unwrap(only(unwrap(await this.bus.call(subjects.evaluate, [question]))));
    if (evaluation.error === null) return evaluation;
    return unwrap(
      refuse('unprocessable', evaluation.error_code ?? 'DECISION_FAILED', evaluation.error),
    );
  }

  @Serves('listEvaluations')
  async evaluations(
    @Input() { orgId, query }: Call<'listEvaluations'>,
  ): Promise<api.List<api.Evaluation>> {
    return unwrap(await this.bus.call(subjects.listEvaluations, { orgId, filter: query }));
  }

  @Serves('getEvaluation')
  async evaluation(@Input() { orgId, id }: Call<'getEvaluation'>): Promise<api.Evaluation> {
    return unwrap(await this.bus.call(subjects.getEvaluation, { orgId, id }));
  }
}
