import { emptyBody, listOf, page } from '../common';
import * as instances from '../instances';
import * as work from '../work';
import type { Route } from './route';

export const batchRoutes = {
  listBatches: {
    summary: 'Clusters that are not yet terminated',
    method: 'GET',
    path: '/batches',
    role: 'viewer',
    query: work.clusterFilter,
    status: 200,
    answer: listOf(work.cluster),
  },
  getBatch: {
    summary: 'A cluster',
    method: 'GET',
    path: '/batches/:id',
    role: 'viewer',
    status: 200,
    answer: work.cluster,
  },
  listBatchEvents: {
    summary: "A cluster's history",
    method: 'GET',
    path: '/batches/:id/events',
    role: 'viewer',
    query: page,
    status: 200,
    answer: listOf(instances.historyEvent),
  },
  releaseBatch: {
    summary: 'Activate a cluster now',
    method: 'POST',
    path: '/batches/:id/release',
    role: 'operator',
    body: emptyBody,
    status: 204,
  },
} as const satisfies Record<string, Route>;
