export { ByteBudget, type Release } from './byte-budget';
export { FairBudget } from './fair-budget';
export { memoryLimits, parsedSizeOf } from './memory-limits';
export { TimeSlice } from './time-slice';
export { type Batch, type BatchControl, KeyedBatcher, type Waiting } from './keyed-batcher';
export { sharedLookup } from './shared-lookup';
export { waitAtMost } from './wait-at-most';
