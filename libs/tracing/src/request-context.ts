import { AsyncLocalStorage } from 'node:async_hooks';

/**
 * The `traceparent` of the HTTP request that the gateway is serving. Reads need it, because they
 * have no `caller` to carry it. It is not passed on to the services' own code, and is never set
 * while tracing is off.
 */
export const requestContext = new AsyncLocalStorage<string | undefined>();
