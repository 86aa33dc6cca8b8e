import { only } from '@millrace/bus';
import { refuse, subjects } from '@millrace/contracts';
import type { Handlers } from '../operation';
import { Refused, unwrap } from '../refusals';
import { importVariables } from '../variables';

export const decisionHandlers = {
  listDecisions: ({ orgId, query }, { services }) =>
    services.call(subjects.listDecisions, { orgId, filter: query }),

  getDecision: ({ orgId, id, query }, { services }) =>
    services.call(subjects.getDecision, { orgId, decision: { key: id, version: query.version } }),

  evaluateDecision: async ({ caller, id, body }, { services }) => {
    const variables = unwrap(importVariables(body.variables)) ?? {};
    const request = { caller, decision: { key: id, version: body.version }, variables };
    const evaluation = unwrap(only(await services.call(subjects.evaluate, [request])));
    if (evaluation.error === null) return evaluation;
    throw new Refused(
      refuse('unprocessable', evaluation.error_code ?? 'DECISION_FAILED', evaluation.error),
    );
  },

  listEvaluations: ({ orgId, query }, { services }) =>
    services.call(subjects.listEvaluations, { orgId, filter: query }),

  getEvaluation: ({ orgId, id }, { services }) =>
    services.call(subjects.getEvaluation, { orgId, id }),
} satisfies Partial<Handlers>;
