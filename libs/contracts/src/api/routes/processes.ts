import { z } from 'zod';
import { listOf } from '../common';
import * as definitions from '../definitions';
import type { Route } from './route';

export const processRoutes = {
  deploy: {
    summary: 'Deploy BPMN and DMN files, all or none',
    method: 'POST',
    path: '/deployments',
    role: 'operator',
    body: definitions.createDeployment,
    query: definitions.deploymentOptions,
    consumes: ['multipart/form-data', 'application/xml'],
    status: 201,
    answer: definitions.deployment,
  },
  listProcesses: {
    summary: 'Process definitions',
    method: 'GET',
    path: '/processes',
    role: 'viewer',
    query: definitions.definitionFilter,
    status: 200,
    answer: listOf(definitions.processDefinition),
  },
  getProcess: {
    summary: 'A definition by its id, or the latest by its key',
    method: 'GET',
    path: '/processes/:id',
    role: 'viewer',
    status: 200,
    answer: definitions.processDefinition,
  },
  getProcessXml: {
    summary: 'The file of a definition',
    method: 'GET',
    path: '/processes/:id/xml',
    role: 'viewer',
    produces: 'application/xml',
    status: 200,
    answer: z.string(),
  },
  getStatistics: {
    summary: 'Counts and durations by element',
    method: 'GET',
    path: '/processes/:id/statistics',
    role: 'viewer',
    status: 200,
    answer: definitions.statistics,
  },
} as const satisfies Record<string, Route>;
