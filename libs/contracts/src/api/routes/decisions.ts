import { listOf } from '../common';
import * as definitions from '../definitions';
import type { Route } from './route';

export const decisionRoutes = {
  listDecisions: {
    summary: 'Decision definitions',
    method: 'GET',
    path: '/decisions',
    role: 'viewer',
    query: definitions.definitionFilter,
    status: 200,
    answer: listOf(definitions.definition),
  },
  getDecision: {
    summary: 'A decision, with its inputs and rules',
    method: 'GET',
    path: '/decisions/:key',
    role: 'viewer',
    query: definitions.decisionVersion,
    status: 200,
    answer: definitions.decisionDetail,
  },
  evaluateDecision: {
    summary: 'Evaluate a decision, and keep a record of it',
    method: 'POST',
    path: '/decisions/:key/evaluate',
    role: 'worker',
    body: definitions.evaluateDecision,
    status: 200,
    answer: definitions.evaluation,
  },
  listEvaluations: {
    summary: 'Recorded evaluations',
    method: 'GET',
    path: '/evaluations',
    role: 'viewer',
    query: definitions.evaluationFilter,
    status: 200,
    answer: listOf(definitions.evaluation),
  },
  getEvaluation: {
    summary: 'A recorded evaluation',
    method: 'GET',
    path: '/evaluations/:id',
    role: 'viewer',
    status: 200,
    answer: definitions.evaluation,
  },
} as const satisfies Record<string, Route>;
