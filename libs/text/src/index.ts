export { type ConditionText, splitCondition } from './condition';
export { abbreviate, keepEnd, truncate } from './truncate';
export { repairWindows1252 } from './windows-1252';
