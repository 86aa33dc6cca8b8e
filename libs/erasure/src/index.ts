export { type Erased, eraseInstances, type ErasureRequest, RETENTION_ACTOR } from './erase';
export { Families, type Relative } from './family';
export { finishErasures, forgetOldTombstones } from './housekeeping';
export { findExpired, listPolicies, readPolicy, RetentionRules, storePolicy } from './retention';
