import { ok, type Result } from '@millrace/contracts';
import { DateTime } from 'luxon';
import type { ZonedInstant } from './instant';
import { invalid } from './refusal';
import { DAY, HOUR, instantsInZone, offsetAt } from './wall-clock';

/** Months and days follow the calendar, so they are kept apart from exact time. */
export interface Duration {
  months: number;
  days: number;
  milliseconds: number;
}

const CODE = 'INVALID_DURATION';
const AVERAGE_MONTH = (365.2425 / 12) * DAY;
const MAX_YEARS = 1000;

// Luxon's own reader also takes "P", "PT" and a sign on each part.
const AMOUNT = String.raw`(\d+(?:[.,]\d+)?)`;
const FORMAT = new RegExp(
  String.raw`^P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:${AMOUNT}W)?(?:${AMOUNT}D)?` +
    `(?:T(?=.)(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`,
  'i',
);

/** Reads an ISO 8601 duration of zero or more, to the millisecond. */
export function parseDuration(text: string): Result<Duration> {
  const match = FORMAT.exec(text.trim());
  if (!match) return invalid(CODE, text, describeProblem(text));
  const amounts = match.slice(1).map((part = '0') => Number(part.replace(',', '.')));
  const [years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0] = amounts;
  const allDays = weeks * 7 + days;
  const duration = {
    months: years * 12 + months,
    days: Math.floor(allDays),
    milliseconds: Math.round(
      (allDays % 1) * DAY + hours * HOUR + minutes * 60_000 + seconds * 1000,
    ),
  };
  if (averageLength(duration) <= MAX_YEARS * 12 * AVERAGE_MONTH) return ok(duration);
  return invalid(CODE, text, `is over ${MAX_YEARS} years. Use a shorter duration.`);
}

function describeProblem(text: string): string {
  if (/^\s*P(\d+Y)?\d+[.,]\d+[YM]/i.test(text)) {
    return 'has a fraction of a year or a month, whose lengths vary. Use whole months and days, as in P1M15D.';
  }
  return (
    'is not an ISO 8601 duration. Write it like PT30M, P2D or P1DT4H30M: ' +
    'hours, minutes and seconds follow a T.'
  );
}

/** Adds days and months in UTC. A day that the target month lacks becomes its last day. */
export function addDuration(at: number, duration: Duration): number {
  return addInZone({ at, zone: 'UTC' }, duration);
}

/** Days and months keep the written local time, even if a clock change skipped it at the start. */
export function addInZone({ at, zone, lateBy = 0 }: ZonedInstant, duration: Duration): number {
  const { months, days, milliseconds } = duration;
  if (months === 0 && (days === 0 || zone === 'UTC')) return at + days * DAY + milliseconds;
  const wallClock = DateTime.fromMillis(at + offsetAt(at, zone) - lateBy, { zone: 'UTC' });
  const [moved] = instantsInZone(wallClock.plus({ months, days }).toMillis(), zone);
  return moved + milliseconds;
}

export function multiply({ months, days, milliseconds }: Duration, factor: number): Duration {
  return { months: months * factor, days: days * factor, milliseconds: milliseconds * factor };
}

export function averageLength({ months, days, milliseconds }: Duration): number {
  return months * AVERAGE_MONTH + days * DAY + milliseconds;
}
