import type { Handlers } from '../operation';
import { batchHandlers } from './batches';
import { bulkOperationHandlers } from './bulk-operations';
import { decisionHandlers } from './decisions';
import { deploymentHandlers } from './deployments';
import { erasureHandlers } from './erasure';
import { exportHandlers } from './export';
import { instanceCommandHandlers, instanceHandlers } from './instances';
import { jobHandlers } from './jobs';
import { keyHandlers } from './keys';
import { orgHandlers } from './orgs';
import { repairHandlers } from './repairs';
import { proofHandlers } from './proof';
import { searchHandlers } from './search';
import { signalHandlers } from './signals';
import { startHandlers } from './starts';
import { taskHandlers } from './tasks';

/** The handler of each route of our API. This does not compile if a route has none. */
export const handlers: Handlers = {
  ...orgHandlers,
  ...keyHandlers,
  ...deploymentHandlers,
  ...startHandlers,
  ...instanceHandlers,
  ...instanceCommandHandlers,
  ...repairHandlers,
  ...exportHandlers,
  ...taskHandlers,
  ...jobHandlers,
  ...signalHandlers,
  ...decisionHandlers,
  ...batchHandlers,
  ...searchHandlers,
  ...bulkOperationHandlers,
  ...erasureHandlers,
  ...proofHandlers,
};
