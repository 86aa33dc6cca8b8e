import { isClusterId, notFound, subjects } from '@millrace/contracts';
import type { Handlers } from '../operation';
import { Refused } from '../refusals';

export const batchHandlers = {
  listBatches: ({ orgId, query }, { services }) =>
    services.call(subjects.listClusters, { orgId, filter: query }),

  getBatch: ({ orgId, id }, { services }) => services.call(subjects.getCluster, { orgId, id }),

  listBatchEvents: ({ orgId, id, query }, { services }) =>
    services.call(subjects.listEvents, { orgId, id: batchId(id), page: query }),

  releaseBatch: ({ caller, id }, { services }) =>
    services.send({ caller, streamId: batchId(id), command: { type: 'release' } }),
} satisfies Partial<Handlers>;

function batchId(id: string): string {
  if (!isClusterId(id)) throw new Refused(notFound('batch', id));
  return id;
}
