export { Catalog, type Deployed, findDefinitions, showDefinition } from './catalog';
export { logFailure, refusalFor } from './failures';
export { isoTime, newId } from './ids';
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
export { StreamHost } from './streams/stream-host';
export { jobClaimOf, refuseIfHeld, type Taken, type Turn } from './streams/turn';
export { createLog, Telemetry } from './telemetry';
export { showEvents } from './show-events';
