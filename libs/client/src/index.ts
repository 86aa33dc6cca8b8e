export { Client } from './client';
export { ApiError, ConnectionError, type Problem } from './errors';
export type { WaitForOperationOptions } from './history-routes';
export { ExactNumber, parseJson, stringifyJson } from './json';
export type { Listing } from './listing';
export type { CallOptions, ClientOptions } from './transport';
export type * from './types';
export * from './worker/handler';
export type { Worker, WorkerOptions } from './worker/worker';
