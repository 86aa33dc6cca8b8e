import { ok, type Result } from '@millrace/contracts';
import { parseCrontab, type Crontab } from './crontab';
import { averageLength, parseDuration, type Duration } from './duration';
import { parseZonedInstant, type ZonedInstant } from './instant';
import { invalid } from './refusal';

/** The three ways in which BPMN defines a timer. */
export type ScheduleKind = 'date' | 'duration' | 'cycle';

export interface Interval {
  kind: 'interval';
  period: Duration;
  /** How many occurrences there are in all; null for no end. */
  repetitions: number | null;
  /** The first occurrence; null for one period after the timer is set. */
  start: ZonedInstant | null;
}

/** Plain JSON that is stored permanently: add new forms, but never change an existing one. */
export type Schedule =
  { kind: 'date'; at: number } | { kind: 'duration'; duration: Duration } | Interval | Crontab;

const CODE = 'INVALID_CYCLE';

/** Without `localZone`, a date must name its zone or offset, and a crontab is in UTC. */
export function parseSchedule(
  kind: ScheduleKind,
  text: string,
  localZone?: string,
): Result<Schedule> {
  const trimmed = text.trim();
  switch (kind) {
    case 'date': {
      const instant = parseZonedInstant(trimmed, localZone);
      return instant.ok ? ok({ kind, at: instant.value.at }) : instant;
    }
    case 'duration':
      return parseDelay(trimmed);
    case 'cycle':
      return /^R/i.test(trimmed)
        ? parseInterval(trimmed, localZone)
        : parseCrontab(trimmed, localZone);
  }
}

function parseDelay(text: string): Result<Schedule> {
  // `deadline - now()` is negative once the deadline has passed: due at once, like a past date.
  const isOverdue = text.startsWith('-') && parseDuration(text.slice(1)).ok;
  const duration = parseDuration(isOverdue ? 'PT0S' : text);
  return duration.ok ? ok({ kind: 'duration', duration: duration.value }) : duration;
}

function parseInterval(text: string, localZone?: string): Result<Interval> {
  // The start may hold slashes of its own, in the name of a zone.
  const match = /^R(\d*|-1)\/(?:(.+)\/)?(P[^/]*)$/i.exec(text);
  if (!match) {
    const problem = 'is not a cycle. Write it like R/P1D, R3/PT30M or R/2030-06-01T09:00:00Z/P1D.';
    return invalid(CODE, text, problem);
  }
  const [, count = '', startText, periodText = ''] = match;
  const repetitions = count === '' || count === '-1' ? null : Number(count);
  if (repetitions !== null && (repetitions < 1 || !Number.isSafeInteger(repetitions))) {
    const problem = 'has a count that is out of range. Use 1 or more, or a bare R for no end.';
    return invalid(CODE, text, problem);
  }
  const period = parseDuration(periodText);
  if (!period.ok) return period;
  if (averageLength(period.value) === 0) {
    return invalid(CODE, text, 'has a period of zero. Use a period of a millisecond or more.');
  }
  const start = startText === undefined ? ok(null) : parseZonedInstant(startText, localZone);
  if (!start.ok) return start;
  return ok({ kind: 'interval', period: period.value, repetitions, start: start.value });
}
