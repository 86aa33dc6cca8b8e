export { decide } from './commands/decide';
export { followUp } from './commands/follow-up';
export { type StartTrigger, startTriggers } from './commands/start-triggers';
export type { InstanceEvent } from './events';
export { isBusy } from './lifecycle/postponement';
export { decideMigration } from './migration/decide';
export {
  beginningOf,
  type CommandEvents,
  planRestart,
  restartVersionOf,
} from './migration/restart';
export {
  describeInstance,
  type InstanceDescription,
  type TokenDescription,
} from './queries/describe';
export { listTokens, type TokenQuery } from './queries/tokens';
export { type PendingScript, pendingScript } from './queries/scripts';
export { localVariables, visibleVariables } from './queries/variables';
export { warningsOfModification } from './queries/warnings';
export { apply, evolve } from './state/evolve';
export { sizeOfState } from './state/sizes';
export {
  copyState,
  parseState,
  serializeState,
  fromSnapshot,
  type Snapshot,
  SNAPSHOT_VERSION,
  toSnapshot,
} from './state/snapshot';
export { initialState, type InstanceState } from './state/state';
export { summaryOf } from './state/summary';
export { endingSince } from './state/listener-runs';
export { listenerTokenOf, verdictOf } from './queries/listeners';
