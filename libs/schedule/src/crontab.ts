import { ok, type Result } from '@millrace/contracts';
import { truncate } from '@millrace/text';
import { CronExpressionParser } from 'cron-parser';
import { IANAZone } from 'luxon';
import { invalid, UNKNOWN_ZONE } from './refusal';

export interface Crontab {
  kind: 'crontab';
  /** Always six fields, from the second to the weekday. */
  expression: string;
  zone: string;
}

const CODE = 'INVALID_CYCLE';
const FIELD_SIZES = [60, 60, 24, 31, 12, 7];
const MACROS = new Map([
  ['@hourly', '0 * * * *'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@weekly', '0 0 * * 0'],
  ['@monthly', '0 0 1 * *'],
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
]);

export function parseCrontab(text: string): Result<Crontab> {
  const words = text.trim().split(/\s+/);
  const zone = /^(CRON_)?TZ=/.test(words[0] ?? '') ? (words.shift()?.split('=')[1] ?? '') : 'UTC';
  if (!IANAZone.isValidZone(zone)) return invalid(CODE, text, UNKNOWN_ZONE);

  const fields = MACROS.get(words.join(' ').toLowerCase())?.split(' ') ?? words;
  // Some schedulers write a seventh field for the year.
  if (fields.length === 7 && fields[6] === '*') fields.pop();
  const problem = describeProblem(fields);
  if (problem) return invalid(CODE, text, problem);

  // The library reads SUN as 0, so it would refuse SAT-SUN as a reversed range.
  const expression = withSeconds(fields)
    .join(' ')
    .replace(/(?<!SUN)-SUN/gi, '-7');
  try {
    CronExpressionParser.parse(expression, { currentDate: new Date(0), tz: 'UTC' }).next();
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    const cause = reason.includes('loop limit') ? 'it never comes due' : truncate(reason, 120);
    const remedy = 'Check its fields: minute, hour, day of the month, month and weekday.';
    return invalid(CODE, text, `is not a valid crontab (${cause}). ${remedy}`);
  }
  return ok({ kind: 'crontab', expression, zone });
}

function withSeconds(fields: string[]): string[] {
  return fields.length === 5 ? ['0', ...fields] : fields;
}

function hasOverlongStep(field: string, index: number): boolean {
  const steps = [...field.matchAll(/\/(\d+)/g)];
  return steps.some(([, step]) => Number(step) > (FIELD_SIZES[index] ?? 0));
}

function describeProblem(fields: string[]): string | undefined {
  if (fields.length === 7 && /^\d{4}/.test(fields[6] ?? '')) {
    return 'names a year, which a crontab cannot. Leave it out, or use a date or a counted cycle such as R12/2030-06-01T09:00:00Z/P1M.';
  }
  if (fields.length !== 5 && fields.length !== 6) {
    return 'is not a cycle. Write it like R3/PT30M, R/2030-06-01T09:00:00Z/P1D, or as a crontab: 30 8 * * MON-FRI.';
  }
  if (fields.some((field) => /(?<![a-z])H/i.test(field))) {
    return 'uses H, which picks a time at random. Write the time that you want.';
  }
  if (withSeconds(fields).some(hasOverlongStep)) {
    return 'has a step that is longer than its field, where counting starts again. Use a cycle such as R/PT90M.';
  }
  if (fields.length === 5) return undefined;

  // Schedulers that take six fields disagree on these two points.
  const [, , , day = '', , weekday = ''] = fields;
  if (day === '?' && /(^|[,-]|\*\/)\d/.test(weekday)) {
    return 'is ambiguous: with "?", weekday 1 is Sunday in Quartz and Monday in Spring. Write weekdays by name, as in MON-FRI.';
  }
  if (![day, weekday].some((field) => field === '*' || field === '?')) {
    return 'is ambiguous: it restricts both the day of the month and the weekday. Set one of them to "*".';
  }
  return undefined;
}
