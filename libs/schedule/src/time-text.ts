/** The parts of a date or time, each in the extended form of ISO 8601. */
export interface TimeText {
  /** `2030-06-01` */
  date?: string;
  /** `09:30:00`, with a fraction if one was written. */
  time?: string;
  /** `Z` or `+02:00` */
  offset?: string;
  /** A name such as `Europe/Berlin`. It has not been looked up. */
  zone?: string;
}

const MAX_LENGTH = 200;

const FRACTION = String.raw`(?:[.,](?<fraction>\d+))?`;
const DATE = String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`;
const TIME = String.raw`(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)${FRACTION})?`;
const BASIC_DATE = String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`;
const BASIC_TIME = String.raw`(?<hour>\d\d)(?<minute>\d\d)(?:(?<second>\d\d)${FRACTION})?`;
const OFFSET = String.raw` ?(?:(?<utc>Z|UTC|GMT)|(?:UTC|GMT)?(?<hours>[+-](?:0\d|1[0-8]))(?::?(?<minutes>[0-5]\d))?)`;
// RFC 9557 marks a zone that must not be ignored with "!".
const ZONE = String.raw` ?\[!?(?<bracketed>[^\]=]+)\]|@(?<suffixed>\S+)`;
// Go writes the zone's abbreviation after the offset, which already fixes the instant.
const ABBREVIATION = String.raw`(?<=[+-]\d\d:?\d\d) [A-Z]{3,5}`;
const CALENDAR = String.raw`\[!?u-ca=(?:iso8601|gregory)\]`;
const END = `(?:${OFFSET})?(?:${ABBREVIATION}|${ZONE})?(?:${CALENDAR})?`;

const FORMATS = [
  // Databases and people write a space for the T.
  `${DATE}[T ]${TIME}${END}`,
  `${BASIC_DATE}T${BASIC_TIME}${END}`,
  DATE,
  `T?${TIME}${END}`,
].map((format) => new RegExp(`^${format}$`, 'i'));

/**
 * Reads a date, a time or both as people and other systems write them. Timers, FEEL, DMN and the
 * API all use it. It checks the form, and not whether the calendar has that day.
 */
export function readTimeText(text: string): TimeText | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const trimmed = text.trim();
  for (const format of FORMATS) {
    const parts = format.exec(trimmed)?.groups;
    if (parts) return normalise(parts);
  }
  return undefined;
}

function normalise(parts: Record<string, string | undefined>): TimeText {
  const { year, month, day, hour, minute, second = '00', fraction, hours, minutes = '00' } = parts;
  const zone = parts.bracketed ?? parts.suffixed;
  const offset = parts.utc ? 'Z' : hours && `${hours}:${minutes}`;
  return {
    date: year && `${year}-${month}-${day}`,
    time: hour && `${hour}:${minute}:${second}${fraction ? `.${fraction.slice(0, 9)}` : ''}`,
    offset,
    // Java repeats the offset in the brackets when it has no name for the zone.
    zone: zone?.replace(/^(GMT|UTC?)(?=[+-])/, '') === offset ? undefined : zone,
  };
}
