import type { Evaluation } from '../evaluation';
import { COST, isDuration } from '../operators/arithmetic';
import {
  DaysTimeDuration,
  FeelDate,
  FeelDateTime,
  FeelTime,
  YearsMonthsDuration,
} from '../temporal';
import { daysInMonth, equivalentDay, isZoneName } from '../temporal/calendar';
import { hasOffsetAndZone, readDate, readDateTime, readDuration, readTime } from '../temporal/read';
import { parseOffset } from '../temporal/time';
import { toDecimal, toDouble, type FeelNumber } from '../values/number';
import type { FeelFunction, Value } from '../values/value';
import {
  anything,
  builtIn,
  dateTime,
  overload,
  nullable,
  number,
  optional,
  nonNull,
  single,
  string,
  time,
  type BuiltInResult,
} from './define';

function dateOf(given: Value): FeelDate | undefined {
  const value = single(given);
  if (value instanceof FeelDateTime) return value.date;
  return value instanceof FeelDate ? value : undefined;
}

/** The first use of a zone name is slow, and so is every use of an invalid one. */
function chargeForZone(text: string, evaluation: Evaluation): void {
  if (/[@[]/.test(text)) evaluation.spend(COST.zone);
}

function unreadable(evaluation: Evaluation): undefined {
  evaluation.temporalFailures++;
  return undefined;
}

function toDate(from: Value, evaluation: Evaluation): BuiltInResult {
  return (typeof from === 'string' ? readDate(from) : dateOf(from)) ?? unreadable(evaluation);
}

function toTime(from: Value, evaluation: Evaluation): BuiltInResult {
  if (from instanceof FeelDateTime) return from.time;
  if (from instanceof FeelDate) return new FeelTime(0, 0);
  if (typeof from !== 'string') return from instanceof FeelTime ? from : unreadable(evaluation);
  chargeForZone(from, evaluation);
  return readTime(from) ?? unreadable(evaluation);
}

function toDateTime(from: Value, evaluation: Evaluation): BuiltInResult {
  if (from instanceof FeelDate) return FeelDateTime.startOf(from, 0);
  if (typeof from !== 'string') return from instanceof FeelDateTime ? from : unreadable(evaluation);
  chargeForZone(from, evaluation);
  const date = readDate(from);
  if (date) return FeelDateTime.startOf(date, null);
  return (hasOffsetAndZone(from) ? null : readDateTime(from)) ?? unreadable(evaluation);
}

function timeOf(
  hour: FeelNumber,
  minute: FeelNumber,
  second: FeelNumber,
  offset: Value,
): BuiltInResult {
  if (offset !== null && !(offset instanceof DaysTimeDuration)) return undefined;
  const nanos = toDecimal(second).times(1e9).floor().toNumber();
  const zone = offset && Number(offset.nanos) / 1e9;
  const seconds = Math.floor(nanos / 1e9);
  return FeelTime.of(toDouble(hour), toDouble(minute), seconds, nanos % 1e9, zone) ?? undefined;
}

function inZone(instant: FeelDateTime, name: string): BuiltInResult {
  const zone = parseOffset(name) ?? (isZoneName(name) ? name : undefined);
  if (zone === undefined) return undefined;
  if (instant.offset === null) {
    return new FeelDateTime(instant.date, new FeelTime(instant.time.nanoOfDay, zone));
  }
  return FeelDateTime.fromEpochNanos(instant.epochNanos, zone) ?? undefined;
}

function monthsBetween(from: FeelDate | undefined, to: FeelDate | undefined): BuiltInResult {
  if (!from || !to) return undefined;
  const months = (to.year - from.year) * 12 + to.month - from.month;
  const isLastMonthShort = months * (to.day - from.day) < 0;
  return YearsMonthsDuration.of(isLastMonthShort ? months - Math.sign(months) : months);
}

/** A timer's cycle in ISO 8601, such as `R3/PT1H`. Without a count it has no end. */
function cycle(repetitions: FeelNumber | null, interval: Value): BuiltInResult {
  const isCount =
    repetitions === null || (Number.isSafeInteger(repetitions) && toDouble(repetitions) >= 0);
  return isCount && isDuration(interval) ? `R${repetitions ?? ''}/${interval}` : undefined;
}

function calendar(name: string, compute: (date: FeelDate) => Value): FeelFunction {
  return builtIn(
    name,
    overload([nonNull('date')], ([value], evaluation) => {
      evaluation.spend(COST.decimal);
      const date = dateOf(value);
      return date && compute(date);
    }),
  );
}

function clock(name: string, read: (now: FeelDateTime) => Value): FeelFunction {
  return builtIn(
    name,
    overload([], (_, evaluation) => {
      if (Number.isNaN(evaluation.now)) return evaluation.fail(`${name}() has no clock to read`);
      const now = FeelDateTime.fromEpochMillis(evaluation.now);
      return now && read(now);
    }),
  );
}

export const temporalFunctions = [
  builtIn(
    'date',
    overload([nonNull('from')], ([from], evaluation) => toDate(single(from), evaluation)),
    overload(
      [number('year'), number('month'), number('day')],
      ([year, month, day]) =>
        FeelDate.of(toDouble(year), toDouble(month), toDouble(day)) ?? undefined,
    ),
  ),
  builtIn(
    'time',
    overload([nonNull('from')], ([from], evaluation) => toTime(single(from), evaluation)),
    overload(
      [number('hour'), number('minute'), number('second'), optional(anything('offset'))],
      ([hour, minute, second, offset = null], evaluation) => {
        evaluation.spend(COST.decimal);
        return timeOf(hour, minute, second, single(offset));
      },
    ),
  ),
  builtIn(
    'date and time',
    overload([nonNull('from')], ([from], evaluation) => toDateTime(single(from), evaluation)),
    overload([nonNull('date'), time('time')], ([day, clockTime], evaluation) => {
      if (typeof clockTime.zone === 'string') evaluation.spend(COST.zone);
      const date = dateOf(day);
      return date && new FeelDateTime(date, clockTime);
    }),
    // Camunda's addition: the same instant in another zone.
    overload([dateTime('date'), string('timezone')], ([instant, zone], evaluation) => {
      evaluation.spend(COST.zone);
      return inZone(instant, zone);
    }),
  ),
  builtIn(
    'duration',
    overload(
      [string('from')],
      ([from], evaluation) => readDuration(from) ?? unreadable(evaluation),
    ),
  ),
  builtIn(
    'years and months duration',
    overload([nonNull('from'), nonNull('to')], ([from, to]) =>
      monthsBetween(dateOf(from), dateOf(to)),
    ),
  ),
  clock('now', (now) => now),
  clock('today', (now) => now.date),
  calendar('day of year', (date) => equivalentDay(date.epochDay).ordinal),
  calendar('day of week', (date) => equivalentDay(date.epochDay).weekdayLong),
  calendar('month of year', (date) => equivalentDay(date.epochDay).monthLong),
  calendar('week of year', (date) => equivalentDay(date.epochDay).weekNumber),

  // Camunda's additions.
  builtIn(
    'cycle',
    overload([nonNull('interval')], ([interval]) => cycle(null, interval)),
    overload([nullable(number('repetitions')), nonNull('interval')], (args) => cycle(...args)),
  ),
  calendar('last day of month', ({ year, month }) =>
    FeelDate.of(year, month, daysInMonth(year, month)),
  ),
];
