import { DAY_SECONDS } from '../../time/units';
import { WEEKDAYS } from '../constants';
import type { TimetableSettings, WeekSpan } from '../settings';
import type { Value } from '../value';
import type { Item } from './item';

const DAY = '([a-z]+)';
const TIME = String.raw`([\d:]+)`;
const TO = String.raw`\s*[-–]\s*`;
const DAILY = new RegExp(String.raw`^${DAY}(?:${TO}${DAY})?\s+${TIME}${TO}${TIME}$`, 'i');
const UNBROKEN = new RegExp(String.raw`^${DAY}\s+${TIME}${TO}${DAY}\s+${TIME}$`, 'i');

export function readTimetable({ name: id, place, value }: Item): TimetableSettings {
  return { place, id, spans: value.parts.flatMap(readSpans) };
}

function readSpans(value: Value): WeekSpan[] {
  const daily = DAILY.exec(value.text);
  if (daily) return readDaily(value, daily);
  const unbroken = UNBROKEN.exec(value.text);
  if (!unbroken) {
    value.reject(
      'Write "Mon-Fri 09:00-17:00" for each day, or "Mon 06:00 - Sat 06:00" for one span.',
    );
    return [];
  }
  const [, firstDay, begin, lastDay, end] = unbroken;
  const at = (day?: string, time?: string): number =>
    readDay(value.part(day)) * DAY_SECONDS + (value.part(time).timeOfDay() ?? 0);
  return [[at(firstDay, begin), at(lastDay, end)]];
}

/** A shift that ends before it begins runs through the night. */
function readDaily(value: Value, [, firstDay, lastDay, from, until]: string[]): WeekSpan[] {
  const first = readDay(value.part(firstDay));
  const last = lastDay ? readDay(value.part(lastDay)) : first;
  const begin = value.part(from).timeOfDay() ?? 0;
  const end = value.part(until).timeOfDay() ?? 0;
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, index) => {
    const day = (first + index) % 7;
    const endDay = end > begin ? day : (day + 1) % 7;
    return [day * DAY_SECONDS + begin, endDay * DAY_SECONDS + end];
  });
}

function readDay(value: Value): number {
  const name = value.text.toUpperCase();
  const day = WEEKDAYS.findIndex((each) => name.length >= 3 && each.startsWith(name));
  return day >= 0 ? day : (value.reject('Use Mon, Tue, Wed, Thu, Fri, Sat or Sun.') ?? 0);
}
