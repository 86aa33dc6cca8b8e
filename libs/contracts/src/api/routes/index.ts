import { batchRoutes } from './batches';
import { decisionRoutes } from './decisions';
import { historyRoutes } from './history';
import { instanceRoutes } from './instances';
import { orgRoutes } from './orgs';
import { processRoutes } from './processes';
import { repairRoutes } from './repairs';
import { signalRoutes } from './signals';
import { workRoutes } from './work';

export { pathParameterOf } from './path-parameters';
export type { Route } from './route';

export const API_PREFIX = '/api/v1';

/** The HTTP API. Validation, permissions, the OpenAPI document and the SDK's types come from here. */
export const routes = {
  ...orgRoutes,
  ...processRoutes,
  ...instanceRoutes,
  ...repairRoutes,
  ...workRoutes,
  ...signalRoutes,
  ...decisionRoutes,
  ...batchRoutes,
  ...historyRoutes,
};

export type Routes = typeof routes;
