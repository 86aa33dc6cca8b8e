import { formatFraction, isZoneName, NANOS_PER_DAY, pad, parseFraction } from './calendar';

/** Seconds east of UTC, an IANA name, or null for local time. */
export type Zone = number | string | null;

const TIME = /^(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(.*)$/s;
const OFFSET = /^([+-])(\d\d):([0-5]\d)(?::([0-5]\d))?$/;
const MAX_OFFSET = 18 * 3600;

export function parseOffset(text: string): number | undefined {
  if (text === 'Z' || text === 'z') return 0;
  const match = OFFSET.exec(text);
  if (!match) return undefined;
  const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0);
  if (seconds > MAX_OFFSET) return undefined;
  return match[1] === '-' ? 0 - seconds : seconds;
}

function parseZone(text: string): Zone | undefined {
  if (text === '') return null;
  if (!text.startsWith('@')) return parseOffset(text);
  return isZoneName(text.slice(1)) ? text.slice(1) : undefined;
}

function formatZone(zone: Zone): string {
  if (zone === null) return '';
  if (typeof zone === 'string') return `@${zone}`;
  if (zone === 0) return 'Z';
  const size = Math.abs(zone);
  const seconds = size % 60 === 0 ? '' : `:${pad(size % 60)}`;
  const sign = zone < 0 ? '-' : '+';
  return `${sign}${pad(Math.floor(size / 3600))}:${pad(Math.floor(size / 60) % 60)}${seconds}`;
}

function isBelow(number: number, limit: number): boolean {
  return Number.isInteger(number) && number >= 0 && number < limit;
}

export class FeelTime {
  constructor(
    /** Nanoseconds since midnight on the wall clock. */
    readonly nanoOfDay: number,
    readonly zone: Zone,
  ) {}

  /** Null when there is no such time. */
  static of(hour: number, minute: number, second: number, nano = 0, zone?: Zone): FeelTime | null {
    if (!isBelow(hour, 24) || !isBelow(minute, 60) || !isBelow(second, 60)) return null;
    if (typeof zone === 'number' && !isBelow(Math.abs(zone), MAX_OFFSET + 1)) return null;
    return new FeelTime((hour * 3600 + minute * 60 + second) * 1e9 + nano, zone ?? null);
  }

  static parse(text: string): FeelTime | null {
    const match = TIME.exec(text);
    const zone = match ? parseZone(match[5] ?? '') : undefined;
    if (!match || zone === undefined) return null;
    const [hour, minute, second] = [Number(match[1]), Number(match[2]), Number(match[3])];
    const nano = parseFraction(match[4]);
    const isEndOfDay = hour === 24 && minute + second + nano === 0;
    return FeelTime.of(isEndOfDay ? 0 : hour, minute, second, nano, zone);
  }

  get secondOfDay(): number {
    return (this.nanoOfDay - this.nano) / 1e9;
  }

  get hour(): number {
    return Math.floor(this.secondOfDay / 3600);
  }

  get minute(): number {
    return Math.floor(this.secondOfDay / 60) % 60;
  }

  get second(): number {
    return this.secondOfDay % 60;
  }

  get nano(): number {
    return this.nanoOfDay % 1e9;
  }

  /** Seconds east of UTC. Without a date, a named zone other than UTC has no known offset. */
  get offset(): number | null {
    if (typeof this.zone !== 'string') return this.zone;
    return /^(Etc\/)?(UTC|GMT)$/i.test(this.zone) ? 0 : null;
  }

  /** Wraps around midnight. */
  plusNanos(nanos: bigint): FeelTime {
    const sum = (BigInt(this.nanoOfDay) + (nanos % NANOS_PER_DAY) + NANOS_PER_DAY) % NANOS_PER_DAY;
    return new FeelTime(Number(sum), this.zone);
  }

  /** Null when the two cannot be compared, for example because only one has a zone. */
  nanosSince(other: FeelTime): number | null {
    const difference = this.nanoOfDay - other.nanoOfDay;
    if (this.zone === other.zone) return difference;
    if (this.offset === null || other.offset === null) return null;
    return difference - (this.offset - other.offset) * 1e9;
  }

  toString(): string {
    const clock = `${pad(this.hour)}:${pad(this.minute)}:${pad(this.second)}`;
    return clock + formatFraction(this.nano) + formatZone(this.zone);
  }
}
