/** Millrace's functions for the next time that a calendar shows something, mostly for timers. */
import type { Evaluation } from '../evaluation';
import { FeelDate, FeelDateTime, FeelTime } from '../temporal';
import { isZoneName } from '../temporal/calendar';
import { readTemporal } from '../temporal/read';
import { isList, type Value } from '../values/value';
import {
  builtIn,
  type BuiltInResult,
  dateTime,
  list,
  nonNull,
  optional,
  overload,
  string,
} from './define';

const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
/** 1 January 1970 was a Thursday. */
const WEEKDAY_OF_EPOCH = 3;
const SATURDAY = 5;
const STEPS_PER_DATE = 10;

/** From 0 for Monday. */
function weekdayOf(epochDay: number): number {
  return (((epochDay + WEEKDAY_OF_EPOCH) % 7) + 7) % 7;
}

/** A name in English, or its first three letters. -1 for anything else. */
function readWeekday(value: Value): number {
  const text = typeof value === 'string' ? value.toLowerCase() : '';
  return WEEKDAYS.findIndex((name) => name === text || name.slice(0, 3) === text);
}

function fromText(value: Value): Value {
  return typeof value === 'string' ? readTemporal(value) : value;
}

/** The time of day in the zone. Without a zone, it keeps its own or gets that of `from`. */
function timeOfDay(
  from: FeelDateTime,
  value: Value,
  zone: string | undefined,
): FeelTime | undefined {
  const time = fromText(value);
  if (!(time instanceof FeelTime) || (zone !== undefined && !isZoneName(zone))) return undefined;
  return new FeelTime(time.nanoOfDay, zone ?? time.zone ?? from.time.zone);
}

/** What the calendar of the time's zone shows at `from`. A local `from` is in that zone already. */
function inZoneOf({ zone }: FeelTime, from: FeelDateTime): FeelDateTime | null {
  if (from.offset !== null) return FeelDateTime.fromEpochNanos(from.epochNanos, zone);
  return new FeelDateTime(from.date, new FeelTime(from.time.nanoOfDay, zone));
}

/** A time that a clock change skips is moved later by the size of the jump. */
function at(epochDay: number, time: FeelTime): FeelDateTime | undefined {
  const date = FeelDate.fromEpochDay(epochDay);
  const moment = date && new FeelDateTime(date, time);
  return (moment && FeelDateTime.fromEpochNanos(moment.epochNanos, time.zone)) ?? undefined;
}

function nextWeekday(from: FeelDateTime, days: Value, time: FeelTime | undefined): BuiltInResult {
  const weekdays = (isList(days) ? days : [days]).map(readWeekday);
  const start = time && inZoneOf(time, from);
  if (!start || weekdays.includes(-1)) return undefined;
  for (let day = start.date.epochDay; day <= start.date.epochDay + 7; day++) {
    const moment = weekdays.includes(weekdayOf(day)) ? at(day, time) : undefined;
    if (moment && moment.epochNanos > start.epochNanos) return moment;
  }
  return undefined;
}

function nextWorkingDay(
  from: FeelDateTime,
  time: FeelTime | undefined,
  holidays: readonly Value[],
  evaluation: Evaluation,
): BuiltInResult {
  evaluation.spend(holidays.length * STEPS_PER_DATE);
  const dates = holidays.map(fromText);
  const start = time && inZoneOf(time, from);
  if (!start || !dates.every((date) => date instanceof FeelDate)) return undefined;
  const closed = new Set(dates.map((date) => date.epochDay));
  let day = start.date.epochDay + 1;
  while (weekdayOf(day) >= SATURDAY || closed.has(day)) day++;
  return at(day, time);
}

export const calendarFunctions = [
  builtIn(
    'next weekday',
    overload(
      [dateTime('from'), nonNull('day'), nonNull('time'), optional(string('zone'))],
      ([from, day, time, zone]) => nextWeekday(from, day, timeOfDay(from, time, zone)),
    ),
  ),
  builtIn(
    'next working day',
    overload(
      [dateTime('from'), nonNull('time'), optional(string('zone')), optional(list('holidays'))],
      ([from, time, zone, holidays = []], evaluation) =>
        nextWorkingDay(from, timeOfDay(from, time, zone), holidays, evaluation),
    ),
  ),
];
