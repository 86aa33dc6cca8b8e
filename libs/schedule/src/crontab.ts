import { ok, type Result } from '@millrace/contracts';
import { truncate } from '@millrace/text';
import { CronExpressionParser } from 'cron-parser';
import { IANAZone } from 'luxon';
import { type CrontabTimes, isDayRule, isSpecialDay, timesAfter } from './crontab-days';
import {
  fromQuartzWeekdays,
  fromSpringWeekdays,
  valuesOf,
  withoutOverlaps,
  YEAR,
} from './crontab-fields';
import { invalid, UNKNOWN_ZONE } from './refusal';

export interface Crontab extends CrontabTimes {
  kind: 'crontab';
  zone: string;
}

const CODE = 'INVALID_CYCLE';
const NEVER_DUE = 'it never comes due';
const FIELD_SIZES = [60, 60, 24, 31, 12, 7, YEAR.max - YEAR.min];
const MACROS = new Map([
  ['@hourly', '0 * * * *'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@weekly', '0 0 * * 0'],
  ['@monthly', '0 0 1 * *'],
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
]);

export function parseCrontab(text: string, localZone = 'UTC'): Result<Crontab> {
  const words = text.trim().split(/\s+/);
  const zone = /^(CRON_)?TZ=/.test(words[0] ?? '')
    ? (words.shift()?.split('=')[1] ?? '')
    : localZone;
  if (!IANAZone.isValidZone(zone)) return invalid(CODE, text, UNKNOWN_ZONE);

  const fields = MACROS.get(words.join(' ').toLowerCase())?.split(' ') ?? words;
  const problem = describeProblem(fields);
  if (problem) return invalid(CODE, text, problem);

  const times = timesOf(fields);
  const cause = whyInvalid(times);
  if (cause === undefined) return ok({ kind: 'crontab', zone, ...times });
  const remedy = 'Check its fields: minute, hour, day of the month, month and weekday.';
  return invalid(CODE, text, `is not a valid crontab (${cause}). ${remedy}`);
}

function timesOf(written: string[]): CrontabTimes {
  const [second = '', minute = '', hour = '', day = '', month = '', weekday = '', year = '*'] =
    withSeconds(written);
  const fields = [second, minute, hour, day, month, readWeekdays(weekday, written)].map(
    withoutOverlaps,
  );
  const days = fields[3]?.split(',') ?? [];
  const hasSpecialDays = days.some(isSpecialDay);
  const years = year.split(',').flatMap((item) => valuesOf(item, YEAR) ?? []);
  return {
    expression: (hasSpecialDays ? fields.with(3, '*') : fields).join(' '),
    ...(hasSpecialDays && { days }),
    ...(year !== '*' && { years: [...new Set(years)].sort((a, b) => a - b) }),
  };
}

/** Five fields are read as cron reads them, six as Spring does, and seven as Quartz does. */
function readWeekdays(field: string, written: string[]): string {
  if (isQuartz(written)) return withSundayLast(fromQuartzWeekdays(field));
  return withSundayLast(written.length === 6 ? fromSpringWeekdays(field) : field);
}

/** The library reads SUN as 0, so it would refuse SAT-SUN as a reversed range. */
function withSundayLast(field: string): string {
  return field.replace(/(?<!SUN)-SUN/gi, '-7');
}

/** Only Quartz has a year, and it needs a `?` beside weekdays. */
function isQuartz(fields: string[]): boolean {
  return fields.length === 7 && fields[3] === '?';
}

function whyInvalid({ expression, days }: CrontabTimes): string | undefined {
  const wrongDay = days?.find((item) => !isDayRule(item));
  if (wrongDay !== undefined) return `"${truncate(wrongDay, 20)}" is not a day of the month`;
  try {
    CronExpressionParser.parse(expression, { currentDate: new Date(0), tz: 'UTC' }).next();
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    return reason.includes('loop limit') ? NEVER_DUE : truncate(reason, 120);
  }
  return days && timesAfter({ expression, days }, 0).next().done ? NEVER_DUE : undefined;
}

function withSeconds(fields: string[]): string[] {
  return fields.length === 5 ? ['0', ...fields] : fields;
}

function hasOverlongStep(field: string, index: number): boolean {
  const steps = [...field.matchAll(/\/(\d+)/g)];
  return steps.some(([, step]) => Number(step) > (FIELD_SIZES[index] ?? 0));
}

function describeProblem(fields: string[]): string | undefined {
  if (fields.length < 5 || fields.length > 7) {
    return 'is not a cycle. Write it like R3/PT30M, R/2030-06-01T09:00:00Z/P1D, or as a crontab: 30 8 * * MON-FRI.';
  }
  if (fields.some((field) => /(?<![a-z])H/i.test(field))) {
    return 'uses H, which picks a time at random. Write the time that you want.';
  }
  if (withSeconds(fields).some(hasOverlongStep)) {
    return 'has a step that is longer than its field, where counting starts again. Use a cycle such as R/PT90M.';
  }
  const [, , , day = '', , weekday = '', year = '*'] = withSeconds(fields);
  if (!year.split(',').every((item) => valuesOf(item, YEAR))) {
    return `has a seventh field that is not a year. Use years from ${YEAR.min} to ${YEAR.max}.`;
  }
  if (fields.length === 5 && !day.split(',').some(isSpecialDay)) return undefined;

  // Schedulers that take six fields disagree on these two points.
  if (fields.length === 6 && day === '?' && /(^|[,-]|\*\/)\d/.test(weekday)) {
    return 'is ambiguous: with "?", weekday 1 is Sunday in Quartz and Monday in Spring. Write weekdays by name, as in MON-FRI.';
  }
  if (![day, weekday].some((field) => field === '*' || field === '?')) {
    return 'is ambiguous: it restricts both the day of the month and the weekday. Set one of them to "*".';
  }
  return undefined;
}
