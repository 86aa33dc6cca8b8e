export { Catalog, type Deployed } from './catalog';
export { compilationLimits, compileInSlices, type Sized, withRoomToCompile } from './compilation';
export { findDefinitions, showDefinition } from './definitions';
export { logFailure, refusalFor } from './failures';
export { answerPing, findGatewayReadiness, findOwnProblems } from './health/readiness';
export { Progress, watchdog } from './health/watchdog';
export { newId } from './ids';
export { isoTime } from './iso-time';
export { KeyedBatcher, type Waiting } from './keyed-batcher';
export { Loop } from './loop';
export { type Platform, type Running, Settings, startService } from './platform';
export { type Courier, type Parcel, Relay } from './relay/relay';
export {
  clusterStreams,
  instanceStreams,
  type StreamKind,
  type StreamState,
} from './streams/kinds';
export { sharedLookup } from './shared-lookup';
export { compileStored, UnusableDefinition } from './stored-models';
export { StreamHost } from './streams/stream-host';
export { isQuarantined } from './streams/quarantine';
export { UnreadableStream } from './streams/stream';
export {
  NotReady,
  refuseIfHeld,
  type Taken,
  type TakeResult,
  type Turn,
  turnFor,
} from './streams/turn';
export { waitAtMost } from './wait-at-most';
export { CrashGuard } from './crash-guard';
export { createLog, Telemetry } from './telemetry';
export { showEvents } from './show-events';
export { shareCommands } from './shared-values/shared-commands';
export { MissingSharedValue, SharedValueCache } from './shared-values/shared-value-cache';
export { ValueCollector } from './shared-values/value-collector';
