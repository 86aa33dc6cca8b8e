import { ok, type Result } from '@millrace/contracts';
import { CronExpressionParser } from 'cron-parser';
import { DateTime, IANAZone } from 'luxon';
import { invalid } from './refusal';

export interface Crontab {
  kind: 'crontab';
  /** Always six fields, from the second to the weekday. */
  expression: string;
  zone: string;
}

const CODE = 'INVALID_CYCLE';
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
  if (!IANAZone.isValidZone(zone)) {
    return invalid(CODE, text, 'names an unknown time zone. Use a name such as Europe/Berlin.');
  }
  const fields = MACROS.get(words.join(' '))?.split(' ') ?? words;
  // Some schedulers write a seventh field for the year.
  if (fields.length === 7 && fields[6] === '*') fields.pop();
  const complaint = complaintAbout(fields);
  if (complaint) return invalid(CODE, text, complaint);

  const expression = (fields.length === 5 ? ['0', ...fields] : fields).join(' ');
  try {
    CronExpressionParser.parse(expression, { currentDate: new Date(0), tz: 'UTC' }).next();
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    const cause = reason.includes('loop limit') ? 'it never comes due' : reason.slice(0, 120);
    const remedy = 'Check its fields: minute, hour, day of the month, month and weekday.';
    return invalid(CODE, text, `is not a valid crontab (${cause}). ${remedy}`);
  }
  return ok({ kind: 'crontab', expression, zone });
}

function complaintAbout(fields: string[]): string | undefined {
  if (fields.length !== 5 && fields.length !== 6) {
    return 'is not a cycle. Write it like R3/PT30M, R/2030-06-01T09:00:00Z/P1D, or as a crontab: 30 8 * * MON-FRI.';
  }
  if (fields.some((field) => /(?<!T)H/i.test(field))) {
    return 'uses H, which picks a time at random. Write the time that you want.';
  }
  if (fields.length === 5) return undefined;

  // Schedulers that take six fields disagree on these two points.
  const [, , , day = '', , weekday = ''] = fields;
  if (day === '?' && /(^|[,-])\d/.test(weekday)) {
    return 'is ambiguous: with "?", weekday 1 is Sunday in Quartz and Monday in Spring. Write weekdays by name, as in MON-FRI.';
  }
  if (![day, weekday].some((field) => field === '*' || field === '?')) {
    return 'is ambiguous: it restricts both the day of the month and the weekday. Set one of them to "*".';
  }
  return undefined;
}

export function nextInCrontab({ expression, zone }: Crontab, after: number): number | null {
  const times = CronExpressionParser.parse(expression, { currentDate: new Date(after), tz: zone });
  const hasFixedHours = times.fields.hour.values.length < 24;
  try {
    let next = times.next().getTime();
    // When clocks go back an hour comes twice, but a time of day is due only once.
    while (hasFixedHours && isRepeated(next, zone)) next = times.next().getTime();
    return next;
  } catch {
    // The library's way of saying that its search found nothing.
    return null;
  }
}

function isRepeated(at: number, zone: string): boolean {
  const readings = DateTime.fromMillis(at, { zone }).getPossibleOffsets();
  return readings.some((reading) => reading.toMillis() < at);
}
