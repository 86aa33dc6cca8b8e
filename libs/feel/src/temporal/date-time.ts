import {
  floorDivide,
  NANOS_PER_DAY,
  NANOS_PER_SECOND,
  offsetAt,
  offsetAtLocal,
  SECONDS_PER_DAY,
} from './calendar';
import { FeelDate } from './date';
import { FeelTime, parseOffset, type Zone } from './time';

/** RFC 9557, as Java writes it: `2030-01-07T09:00:00+01:00[Europe/Paris]`. */
const WITH_OFFSET_AND_ZONE = /^([^[]{1,60}?)(Z|[+-]\d\d:\d\d(?::\d\d)?)\[([^\]]+)\]$/;

function usualOffset(date: FeelDate, time: FeelTime): number | null {
  if (typeof time.zone !== 'string') return time.zone;
  return offsetAtLocal(time.zone, date.epochDay * SECONDS_PER_DAY + time.secondOfDay);
}

/** Formatting a zoned value looks up the zone's rules, so the text is cached. */
const zonedTexts = new WeakMap<FeelDateTime, string>();

function formatZoned({ date, time, offset }: FeelDateTime): string {
  if (offset === usualOffset(date, time)) return `${date}T${time}`;
  // FEEL's own notation cannot name the second occurrence of a repeated hour.
  return `${date}T${new FeelTime(time.nanoOfDay, offset)}[${time.zone}]`;
}

export class FeelDateTime {
  constructor(
    readonly date: FeelDate,
    readonly time: FeelTime,
    /**
     * Seconds east of UTC, or null for local time. It distinguishes the two times in a repeated
     * hour.
     */
    readonly offset: number | null = usualOffset(date, time),
  ) {}

  static startOf(date: FeelDate, zone: Zone): FeelDateTime {
    return new FeelDateTime(date, new FeelTime(0, zone));
  }

  /** An instant as it reads in a zone. Null when the year is out of range. */
  static fromEpochNanos(nanos: bigint, zone: Zone): FeelDateTime | null {
    const offset =
      typeof zone === 'string'
        ? offsetAt(zone, Number(floorDivide(nanos, NANOS_PER_SECOND)))
        : zone;
    const local = nanos + BigInt(offset ?? 0) * NANOS_PER_SECOND;
    const day = floorDivide(local, NANOS_PER_DAY);
    const date = FeelDate.fromEpochDay(Number(day));
    const time = new FeelTime(Number(local - day * NANOS_PER_DAY), zone);
    return date && new FeelDateTime(date, time, offset);
  }

  static fromEpochMillis(millis: number, zone: Zone = 0): FeelDateTime | null {
    return FeelDateTime.fromEpochNanos(BigInt(Math.floor(millis)) * 1_000_000n, zone);
  }

  static parse(text: string): FeelDateTime | null {
    if (text.endsWith(']')) return FeelDateTime.parseWithOffsetAndZone(text);
    const split = text.indexOf('T');
    if (split < 0) return null;
    const date = FeelDate.parse(text.slice(0, split));
    const time = FeelTime.parse(text.slice(split + 1));
    if (!date || !time) return null;
    const day = text.startsWith('T24', split) ? FeelDate.fromEpochDay(date.epochDay + 1) : date;
    return day && new FeelDateTime(day, time);
  }

  private static parseWithOffsetAndZone(text: string): FeelDateTime | null {
    const [, local, offsetText = '', zone] = WITH_OFFSET_AND_ZONE.exec(text) ?? [];
    const offset = parseOffset(offsetText);
    const zoned = offset === undefined ? null : FeelDateTime.parse(`${local}@${zone}`);
    if (!zoned) return null;
    const { epochNanos } = new FeelDateTime(zoned.date, zoned.time, offset);
    return FeelDateTime.fromEpochNanos(epochNanos, zoned.time.zone);
  }

  /** Local time counts as UTC. */
  get epochNanos(): bigint {
    const sinceMidnight = this.time.nanoOfDay - (this.offset ?? 0) * 1e9;
    return BigInt(this.date.epochDay) * NANOS_PER_DAY + BigInt(sinceMidnight);
  }

  /** Local time counts as UTC. */
  get epochMillis(): number {
    return Number(floorDivide(this.epochNanos, 1_000_000n));
  }

  plusNanos(nanos: bigint): FeelDateTime | null {
    return FeelDateTime.fromEpochNanos(this.epochNanos + nanos, this.time.zone);
  }

  plusMonths(months: number): FeelDateTime | null {
    const date = this.date.plusMonths(months);
    return date && new FeelDateTime(date, this.time);
  }

  /** Null when only one of the two has a zone. */
  nanosSince(other: FeelDateTime): bigint | null {
    if ((this.offset === null) !== (other.offset === null)) return null;
    return this.epochNanos - other.epochNanos;
  }

  toString(): string {
    if (typeof this.time.zone !== 'string') return `${this.date}T${this.time}`;
    const text = zonedTexts.get(this) ?? formatZoned(this);
    zonedTexts.set(this, text);
    return text;
  }

  /** ISO 8601, which has no names for zones: the same instant with its offset. */
  toIsoString(): string {
    const { date, time, offset } = this;
    // ISO 8601 also has no seconds in an offset, which zones had before standard time.
    const hasSeconds = offset !== null && offset % 60 !== 0;
    const inUtc = hasSeconds ? FeelDateTime.fromEpochNanos(this.epochNanos, 0) : null;
    return inUtc?.toString() ?? `${date}T${new FeelTime(time.nanoOfDay, offset)}`;
  }
}
