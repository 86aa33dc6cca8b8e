export { ByteBudget, type Release } from './byte-budget';
export { FairBudget } from './fair-budget';
export { memoryLimits, parsedSizeOf } from './memory-limits';
export { TimeSlice } from './time-slice';
