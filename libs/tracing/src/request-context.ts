import { AsyncLocalStorage } from 'node:async_hooks';

/**
 * The `traceparent` of the HTTP request that the gateway is serving. It is for reads, which have no
 * `caller` to carry it, and it ends at the bus. It is never entered while tracing is off.
 */
export const requestContext = new AsyncLocalStorage<string | undefined>();
