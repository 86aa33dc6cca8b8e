/** The common methods of Joda's `DateTime`, which `dateTime()` gives, and of Java's `Date`. */
import {
  type Evaluation,
  FeelDate,
  FeelDateTime,
  FeelTime,
  readTemporal,
  type Value,
} from '@millrace/feel';
import { DateTime } from 'luxon';
import { toInteger, toText } from '../coercion';
import { JuelFailure } from '../failure';
import { order } from '../operators';
import { mismatch } from '../values';
import type { Method, Methods } from './table';

const STEPS_PER_CALL = 300;
const STEPS_PER_PATTERN_CHARACTER = 100;

/** A date, or a time without an offset, is in UTC. Undefined for any other kind of value. */
export function asInstant(given: Value): FeelDateTime | undefined {
  const value = typeof given === 'string' ? readTemporal(given) : given;
  if (value instanceof FeelDate) return FeelDateTime.startOf(value, 0);
  if (!(value instanceof FeelDateTime)) return undefined;
  if (value.offset !== null) return value;
  return new FeelDateTime(value.date, new FeelTime(value.time.nanoOfDay, 0));
}

function instantOf(value: Value): FeelDateTime {
  return asInstant(value) ?? mismatch(value, 'a date');
}

function inRange<T>(value: T | null): T {
  if (value === null) throw new JuelFailure('the date or time is out of range');
  return value;
}

function plusDays(at: FeelDateTime, days: number): FeelDateTime {
  return new FeelDateTime(inRange(FeelDate.fromEpochDay(at.date.epochDay + days)), at.time);
}

function plusMillis(at: FeelDateTime, millis: number): FeelDateTime {
  const isExact = Number.isSafeInteger(millis);
  return inRange(isExact ? at.plusNanos(BigInt(millis) * 1_000_000n) : null);
}

const UNITS: Record<string, (at: FeelDateTime, amount: number) => FeelDateTime> = {
  Years: (at, amount) => inRange(at.plusMonths(12 * amount)),
  Months: (at, amount) => inRange(at.plusMonths(amount)),
  Weeks: (at, amount) => plusDays(at, 7 * amount),
  Days: plusDays,
  Hours: (at, amount) => plusMillis(at, 3_600_000 * amount),
  Minutes: (at, amount) => plusMillis(at, 60_000 * amount),
  Seconds: (at, amount) => plusMillis(at, 1000 * amount),
  Millis: plusMillis,
};

function shifts(): [string, Method<FeelDateTime>][] {
  return Object.entries(UNITS).flatMap(([unit, shift]): [string, Method<FeelDateTime>][] => [
    [`plus${unit}/1`, (at, [amount]) => shift(at, toInteger(amount))],
    [`minus${unit}/1`, (at, [amount]) => shift(at, -toInteger(amount))],
  ]);
}

/** A part that is null stays as it is. */
function withTime({ date, time }: FeelDateTime, parts: readonly Value[]): FeelDateTime {
  const part = (index: number, now: number): number => toInteger(parts[index] ?? now);
  const nano = parts[3] === undefined ? time.nano : part(3, 0) * 1e6;
  const [hour, minute, second] = [part(0, time.hour), part(1, time.minute), part(2, time.second)];
  const isFraction = nano >= 0 && nano < 1e9;
  const changed = isFraction ? FeelTime.of(hour, minute, second, nano, time.zone) : null;
  return new FeelDateTime(date, inRange(changed));
}

/** Luxon's patterns are Joda's, except for the offset. */
function format(at: FeelDateTime, pattern: string, evaluation: Evaluation): string {
  evaluation.spend(STEPS_PER_CALL + STEPS_PER_PATTERN_CHARACTER * pattern.length);
  const shown = DateTime.fromISO(at.toIsoString(), { setZone: true, locale: 'en-US' });
  const respelled: Record<string, string> = { Z: 'ZZZ', YYYY: 'yyyy', YY: 'yy', E: 'EEE' };
  const tokens = pattern.replace(/'[^']*'|([A-Z])\1*/g, (token) => respelled[token] ?? token);
  return inRange(shown.isValid ? shown : null).toFormat(tokens);
}

const isBefore: Method<FeelDateTime> = (at, [other], evaluation) =>
  order(at, instantOf(other), evaluation) < 0;
const isAfter: Method<FeelDateTime> = (at, [other], evaluation) =>
  order(at, instantOf(other), evaluation) > 0;

export const DATE_METHODS: Methods<FeelDateTime> = {
  ...Object.fromEntries(shifts()),
  'toDate/0': (at) => at,
  'toDateTime/0': (at) => at,
  'toInstant/0': (at) => at,
  'toLocalDate/0': (at) => at.date,
  'toString/1': (at, [pattern], evaluation) => format(at, toText(pattern), evaluation),
  'withTime/4': withTime,
  'withTimeAtStartOfDay/0': (at) => withTime(at, [0, 0, 0, 0]),
  'withHourOfDay/1': (at, [hour]) => withTime(at, [hour]),
  'withMinuteOfHour/1': (at, [minute]) => withTime(at, [null, minute]),
  'withSecondOfMinute/1': (at, [second]) => withTime(at, [null, null, second]),
  'withDayOfWeek/1': (at, [day]) => plusDays(at, toInteger(day) - at.date.weekday),
  'withDayOfMonth/1': ({ date, time }, [day]) =>
    new FeelDateTime(inRange(FeelDate.of(date.year, date.month, toInteger(day))), time),
  'getMillis/0': (at) => at.epochMillis,
  'getTime/0': (at) => at.epochMillis,
  'getYear/0': (at) => at.date.year,
  'getMonthOfYear/0': (at) => at.date.month,
  'getDayOfMonth/0': (at) => at.date.day,
  'getDayOfWeek/0': (at) => at.date.weekday,
  'getHourOfDay/0': (at) => at.time.hour,
  'getMinuteOfHour/0': (at) => at.time.minute,
  'isBefore/1': isBefore,
  'before/1': isBefore,
  'isAfter/1': isAfter,
  'after/1': isAfter,
  'isBeforeNow/0': (at, _, { now }) => at.epochMillis < now,
  'isAfterNow/0': (at, _, { now }) => at.epochMillis > now,
};
