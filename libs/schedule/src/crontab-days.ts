/** Finds the times of a crontab, with the rules on days and years that the library lacks. */
import { CronExpressionParser } from 'cron-parser';
import { DAY } from './wall-clock';

export interface CrontabTimes {
  /** Always six fields, from the second to the weekday. */
  expression: string;
  /** Replaces the day of the month: numbers, `L`, `L-3`, `LW` and `15W`. One of them must match. */
  days?: string[];
  /** Ascending. */
  years?: number[];
}

/** Every month has begun on every weekday within this many years. */
const SEARCH_YEARS = 40;

const DAY_RULE = /^(?:L(?:-(\d+))?|(\d+))(W?)$/i;

/** Whether the library cannot read this item of the day of the month. */
export function isSpecialDay(item: string): boolean {
  return /^L-|W$/i.test(item);
}

export function isDayRule(item: string): boolean {
  const [all, beforeLast = '0', day = '1'] = DAY_RULE.exec(item) ?? [];
  return all !== undefined && Number(beforeLast) <= 30 && Number(day) >= 1 && Number(day) <= 31;
}

/** The day of the month that a rule names, if the month has it. */
function dayOf(rule: string, year: number, month: number): number | undefined {
  const [, beforeLast = '0', number, isWeekday] = DAY_RULE.exec(rule) ?? [];
  const last = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
  const day = number === undefined ? last - Number(beforeLast) : Number(number);
  if (day < 1 || day > last) return undefined;
  if (!isWeekday) return day;
  // The nearest day from Monday to Friday, within the month.
  const weekday = new Date(Date.UTC(year, month, day)).getUTCDay();
  if (weekday === 6) return day === 1 ? 3 : day - 1;
  if (weekday === 0) return day === last ? day - 2 : day + 1;
  return day;
}

/** The first time from `at` on that is on one of the days, in one of the years. */
function firstAllowed({ days, years }: CrontabTimes, at: number): number {
  const date = new Date(at);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
  if (years && !years.includes(year)) {
    const next = years.find((each) => each > year);
    return next === undefined ? Infinity : Date.UTC(next, 0);
  }
  if (!days) return at;
  const starts = days
    .flatMap((rule) => dayOf(rule, year, month) ?? [])
    .map((day) => Date.UTC(year, month, day))
    .filter((start) => start + DAY > at);
  return Math.max(at, Math.min(...starts, Date.UTC(year, month + 1)));
}

/** The wall-clock times after `after` that match. */
export function* timesAfter(crontab: CrontabTimes, after: number): Generator<number> {
  const lastYear = crontab.years?.at(-1) ?? new Date(after).getUTCFullYear() + SEARCH_YEARS;
  for (let from = after; from < Date.UTC(lastYear + 1, 0);) {
    const options = { currentDate: new Date(from), tz: 'UTC' };
    const [match] = CronExpressionParser.parse(crontab.expression, options);
    if (!match) return;
    const allowed = firstAllowed(crontab, match.getTime());
    if (allowed === match.getTime()) yield allowed;
    from = Math.max(match.getTime(), allowed - 1000);
  }
}
