/** Writes milliseconds since the epoch as an ISO 8601 date-time with an offset. */
export type FormatTime = (time: number) => string;

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => String(value).padStart(2, '0'));

/**
 * `offsetAt` gives the zone's offset in minutes. A log has millions of times and few days, so the
 * calendar is consulted only when the day changes.
 */
export function timeFormatter(offsetAt: (time: number) => number = () => 0): FormatTime {
  let day = NaN;
  let date = '';
  let offset = NaN;
  let suffix = '';
  return (time) => {
    const minutes = Math.round(offsetAt(time));
    if (minutes !== offset) [offset, suffix] = [minutes, formatOffset(minutes)];
    const local = time + offset * MINUTE;
    if (Math.floor(local / DAY) !== day) {
      day = Math.floor(local / DAY);
      date = new Date(day * DAY).toISOString().slice(0, -'00:00:00.000Z'.length);
    }
    return date + formatClock(Math.floor(local - day * DAY)) + suffix;
  };
}

function formatClock(sinceMidnight: number): string {
  const seconds = Math.floor(sinceMidnight / 1000);
  const hours = TWO_DIGITS[Math.floor(seconds / 3600)];
  const minutes = TWO_DIGITS[Math.floor(seconds / 60) % 60];
  const fraction = String(sinceMidnight % 1000).padStart(3, '0');
  return `${hours}:${minutes}:${TWO_DIGITS[seconds % 60]}.${fraction}`;
}

function formatOffset(minutes: number): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? '-' : '+'}${TWO_DIGITS[Math.floor(size / 60)]}:${TWO_DIGITS[size % 60]}`;
}
