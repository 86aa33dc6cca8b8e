import type { Temporal } from '../values/value';
import { FeelDate } from './date';
import { FeelDateTime } from './date-time';
import { DaysTimeDuration, parseDuration, YearsMonthsDuration } from './duration';
import { hasOffsetAndZone, readTemporal } from './read';
import { FeelTime } from './time';

export { DaysTimeDuration, FeelDate, FeelDateTime, FeelTime, parseDuration, YearsMonthsDuration };

/** Reads the text of an `@"…"` literal, whose shape tells its type. */
export function parseTemporal(text: string): Temporal | null {
  return hasOffsetAndZone(text) ? null : readTemporal(text);
}

export function isTemporal(value: unknown): value is Temporal {
  return (
    value instanceof FeelDate ||
    value instanceof FeelDateTime ||
    value instanceof FeelTime ||
    value instanceof DaysTimeDuration ||
    value instanceof YearsMonthsDuration
  );
}
