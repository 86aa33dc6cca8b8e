// The `parse` methods take FEEL's own notation, which is also the stored one. These functions take
// the notations of people and other systems too.
import { readTimeText } from '@millrace/schedule';
import type { Temporal } from '../values/value';
import { FeelDate } from './date';
import { FeelDateTime } from './date-time';
import { parseDuration } from './duration';
import { FeelTime } from './time';

export function readDate(text: string): FeelDate | null {
  return FeelDate.parse(text.trim());
}

export function readTime(text: string): FeelTime | null {
  const exact = FeelTime.parse(text);
  if (exact) return exact;
  const { date, time, offset, zone } = readTimeText(text) ?? {};
  // Without a date, nothing shows whether the offset is that of the zone.
  if (date || !time || (offset && zone)) return null;
  return FeelTime.parse(zone ? `${time}@${zone}` : time + (offset ?? ''));
}

export function readDateTime(text: string): FeelDateTime | null {
  const exact = FeelDateTime.parse(text);
  if (exact) return exact;
  const { date, time, offset = '', zone } = readTimeText(text) ?? {};
  if (!date || !time) return null;
  const local = `${date}T${time}`;
  if (!zone) return FeelDateTime.parse(local + offset);
  return FeelDateTime.parse(offset ? `${local}${offset}[${zone}]` : `${local}@${zone}`);
}

/** Java writes a negative duration with a sign on each part, as in `PT-3M-4S`. */
export function readDuration(given: string): ReturnType<typeof parseDuration> {
  const text = given.trim();
  const isNegative = /^P(-\d+[YMD])*(T(-[\d.]+[HMS])+)?$/.test(text);
  return parseDuration(isNegative ? `-${text.replaceAll('-', '')}` : text);
}

/** Reads text whose shape tells its type. */
export function readTemporal(text: string): Temporal | null {
  return readDate(text) ?? readTime(text) ?? readDateTime(text) ?? readDuration(text);
}

/** The standard does not allow an offset together with an `@` zone. */
export function hasOffsetAndZone(text: string): boolean {
  return /(Z|[+-]\d\d:\d\d)@/.test(text);
}
