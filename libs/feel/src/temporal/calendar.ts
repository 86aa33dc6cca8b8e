// FEEL's years run to ±999,999,999, far beyond luxon's. The Gregorian calendar repeats every 400
// years, so a date is moved into one cycle that luxon and `Date` know, and moved back afterwards.
import { DateTime, IANAZone } from 'luxon';

export const MAX_YEAR = 999_999_999;
export const SECONDS_PER_DAY = 86_400;
export const NANOS_PER_SECOND = 1_000_000_000n;
export const NANOS_PER_DAY = 86_400n * NANOS_PER_SECOND;

const MILLIS_PER_DAY = 86_400_000;
const DAYS_PER_CYCLE = 146_097;

export interface CalendarDay {
  year: number;
  month: number;
  day: number;
}

export function toEpochDay(year: number, month: number, day: number): number {
  const cycles = Math.floor((year - 2000) / 400);
  return Date.UTC(year - cycles * 400, month - 1, day) / MILLIS_PER_DAY + cycles * DAYS_PER_CYCLE;
}

export function fromEpochDay(epochDay: number): CalendarDay {
  const cycles = Math.floor(epochDay / DAYS_PER_CYCLE);
  const date = new Date((epochDay - cycles * DAYS_PER_CYCLE) * MILLIS_PER_DAY);
  return {
    year: date.getUTCFullYear() + cycles * 400,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
  };
}

export function daysInMonth(year: number, month: number): number {
  return toEpochDay(year, month + 1, 1) - toEpochDay(year, month, 1);
}

/** A day with the same month, weekday and week number, though perhaps in another year. */
export function equivalentDay(epochDay: number): DateTime {
  const millis = (epochDay % DAYS_PER_CYCLE) * MILLIS_PER_DAY;
  return DateTime.fromMillis(millis, { zone: 'utc', locale: 'en-US' });
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

const MAX_CACHED = 10_000;
const knownZones = new Set<string>();
const knownOffsets = new Map<string, number>();

export function isZoneName(name: string): boolean {
  if (knownZones.has(name)) return true;
  if (!/^[A-Za-z][\w+/-]{0,63}$/.test(name) || !IANAZone.isValidZone(name)) return false;
  if (knownZones.size < MAX_CACHED) knownZones.add(name);
  return true;
}

function lookUpOffset(zone: string, epochSecond: number): number {
  const cycle = DAYS_PER_CYCLE * SECONDS_PER_DAY;
  // Far from today a zone's rules no longer change, so a nearer cycle has the same offsets.
  const near =
    Math.abs(epochSecond) < 2 * cycle
      ? epochSecond
      : (epochSecond % cycle) + Math.sign(epochSecond) * cycle;
  // luxon keeps a formatter for each spelling of a name, for ever.
  return Math.round(IANAZone.create(zone.toLowerCase()).offset(near * 1000) * 60);
}

/** `Intl` lookups are slow, so they are cached. */
function cachedOffset(zone: string, epochSecond: number): number {
  const key = `${zone} ${epochSecond}`;
  let offset = knownOffsets.get(key);
  if (offset === undefined) {
    if (knownOffsets.size >= MAX_CACHED) knownOffsets.clear();
    offset = lookUpOffset(zone, epochSecond);
    knownOffsets.set(key, offset);
  }
  return offset;
}

/** A zone's offset from UTC at an instant, in seconds. Most days have only one. */
export function offsetAt(zone: string, epochSecond: number): number {
  const midnight = Math.floor(epochSecond / SECONDS_PER_DAY) * SECONDS_PER_DAY;
  const offset = cachedOffset(zone, midnight);
  const changes = offset !== cachedOffset(zone, midnight + SECONDS_PER_DAY);
  return changes ? cachedOffset(zone, epochSecond) : offset;
}

/**
 * The offset for a wall-clock time. A skipped or repeated time gets the offset before the change.
 */
export function offsetAtLocal(zone: string, localSecond: number): number {
  const before = offsetAt(zone, localSecond - SECONDS_PER_DAY);
  if (offsetAt(zone, localSecond - before) === before) return before;
  const after = offsetAt(zone, localSecond + SECONDS_PER_DAY);
  return offsetAt(zone, localSecond - after) === after ? after : before;
}

export function pad(number: number, width = 2): string {
  return String(number).padStart(width, '0');
}

/** The decimal point and digits for a part of a second; nothing for none. */
export function formatFraction(nanos: number): string {
  return nanos === 0 ? '' : `.${pad(nanos, 9).replace(/0+$/, '')}`;
}

export function parseFraction(digits = ''): number {
  return Number(digits.slice(0, 9).padEnd(9, '0'));
}
