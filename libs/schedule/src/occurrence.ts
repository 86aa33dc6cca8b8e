import { CronExpressionParser } from 'cron-parser';
import type { Crontab } from './crontab';
import { timesAfter } from './crontab-days';
import { addDuration, addInZone, averageLength, multiply } from './duration';
import type { Interval, Schedule } from './schedule';
import { instantsInZone, offsetAt, offsetsAround } from './wall-clock';

/**
 * Returns when a timer that was set at `setAt` is first due, or null if never. With `after`,
 * returns the first due time strictly later than that. Passing the time of a late firing as `after`
 * makes a cycle fire only once for all the occurrences that it missed.
 */
export function nextOccurrence(schedule: Schedule, setAt: number, after?: number): number | null {
  const limit = after ?? -Infinity;
  const once = (due: number): number | null => (due > limit ? due : null);
  switch (schedule.kind) {
    case 'date':
      return once(Math.max(schedule.at, setAt));
    case 'duration':
      return once(addDuration(setAt, schedule.duration));
    case 'interval':
      // A start at the very moment of setting counts; earlier occurrences are skipped.
      return nextInInterval(schedule, setAt, Math.max(limit, setAt - 1));
    case 'crontab':
      return nextInCrontab(schedule, Math.max(limit, setAt));
  }
}

function nextInInterval(interval: Interval, setAt: number, after: number): number | null {
  const { period, repetitions, start } = interval;
  const origin = start ?? { at: setAt, zone: 'UTC' };
  const first = start ? 0 : 1;
  // Counted from the origin, so that 31 January leads to 28 February and then to 31 March.
  const occurrence = (n: number): number => addInZone(origin, multiply(period, n));

  // The calendar differs from the average by days at most, so each loop runs once or twice.
  let n = Math.max(first, Math.floor((after - origin.at) / averageLength(period)));
  while (n > first && occurrence(n - 1) > after) n--;
  while (occurrence(n) <= after) n++;
  return repetitions === null || n - first < repetitions ? occurrence(n) : null;
}

/** Searches in wall-clock time, because the library loses days at clock changes if given a zone. */
function nextInCrontab(crontab: Crontab, after: number): number | null {
  const { expression, zone } = crontab;
  const isHourly =
    CronExpressionParser.parse(expression, { currentDate: new Date(0), tz: 'UTC' }).fields.hour
      .values.length === 24;
  const current = offsetAt(after, zone);
  const nearby = offsetsAround(after, (at) => offsetAt(at, zone));
  const dueTimes: number[] = [];
  // Near a clock change, the next occurrence may have the other offset.
  for (const offset of new Set([current, ...nearby])) {
    for (const match of timesAfter(crontab, after + offset)) {
      // When clocks go back an hour comes twice, but a time of day is due only once.
      const instants = instantsInZone(match, zone).slice(0, isHourly ? 2 : 1);
      const due = instants.find((at) => at > after);
      if (due !== undefined) dueTimes.push(due);
      if (due !== undefined || offset !== current) break;
    }
  }
  return dueTimes.length > 0 ? Math.min(...dueTimes) : null;
}
