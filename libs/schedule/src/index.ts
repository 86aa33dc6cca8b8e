export { addDuration, parseDuration, type Duration } from './duration';
export { parseInstant } from './instant';
export { nextOccurrence } from './occurrence';
export { parseRetryCycle, type RetryCycle, waitAfterFailure } from './retry-cycle';
export { parseSchedule, type Schedule, type ScheduleKind } from './schedule';
export { firstStartAt, nextStartAt } from './start-timer';
export { readTimeText, type TimeText } from './time-text';
export { instantsShowing } from './wall-clock';
