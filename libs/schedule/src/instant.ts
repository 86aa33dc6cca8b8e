import { ok, type Result } from '@millrace/contracts';
import { DateTime, IANAZone } from 'luxon';
import { invalid, UNKNOWN_ZONE } from './refusal';
import { readTimeText } from './time-text';
import { instantsInZone, offsetAt } from './wall-clock';

export interface ZonedInstant {
  at: number;
  /** An IANA name, `UTC`, or a fixed offset such as `UTC+5:30`. */
  zone: string;
  /** If a clock change skips the written local time, the size of that change in milliseconds. */
  lateBy?: number;
}

const CODE = 'INVALID_DATE';

/** Reads an ISO 8601 date and time with an offset, a `[Zone]` or an `@Zone`, as epoch ms. */
export function parseInstant(text: string): Result<number> {
  const instant = parseZonedInstant(text);
  return instant.ok ? ok(instant.value.at) : instant;
}

/** With `localZone`, the text may leave out the zone, and the time of day for midnight. */
export function parseZonedInstant(text: string, localZone?: string): Result<ZonedInstant> {
  const written = readTimeText(text) ?? {};
  const { date, time = localZone && '00:00', offset = '' } = written;
  const zone = written.zone ?? (offset === '' ? localZone : undefined);
  if (date === undefined || time === undefined) {
    const problem =
      'is not an ISO 8601 date and time. Write it like 2030-06-01T09:00:00Z or 2030-06-01T09:00:00+05:30.';
    return invalid(CODE, text, problem);
  }
  if (offset === '' && zone === undefined) {
    const problem =
      'has no offset, so it does not name one instant. Add Z for UTC, an offset such as +02:00, ' +
      'or a zone such as [Europe/Berlin].';
    return invalid(CODE, text, problem);
  }
  if (zone !== undefined && !IANAZone.isValidZone(zone)) return invalid(CODE, text, UNKNOWN_ZONE);

  const parsed = DateTime.fromISO(`${date}T${time}${offset}`, { zone: 'UTC', setZone: true });
  if (!parsed.isValid) {
    return invalid(CODE, text, 'is not on the calendar. Check the month, the day and the time.');
  }
  if (zone === undefined) return ok({ at: parsed.toMillis(), zone: parsed.zoneName });
  // With both, the offset fixes the instant and the zone gives a cycle its calendar.
  return ok(offset === '' ? inZone(parsed.toMillis(), zone) : { at: parsed.toMillis(), zone });
}

function inZone(wallClock: number, zone: string): ZonedInstant {
  const [at] = instantsInZone(wallClock, zone);
  const lateBy = at + offsetAt(at, zone) - wallClock;
  return lateBy === 0 ? { at, zone } : { at, zone, lateBy };
}
