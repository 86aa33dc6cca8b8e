export type { CommitObserver, PendingCommit } from './commit-observer';
export { toEventResponses } from './event-responses';
export { toIncidentResponse } from './incident-response';
export { toInstancePage } from './instance-page';
export { clusterStreams, instanceStreams, type StreamKind, type StreamState } from './kinds';
export {
  NotReady,
  operationFor,
  type OperationOutcome,
  type OperationResult,
  refuseIfHeld,
} from './operation';
export { isQuarantined } from './quarantine';
export { shareCommands } from './shared-values/shared-commands';
export { MissingSharedValue, SharedValueCache } from './shared-values/shared-value-cache';
export { ValueCollector } from './shared-values/value-collector';
export { StreamHost } from './stream-host';
export { UnreadableStream } from './stream';
