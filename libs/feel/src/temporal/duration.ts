import { formatFraction, NANOS_PER_DAY, NANOS_PER_SECOND, parseFraction } from './calendar';

const YEARS_MONTHS = /^(-?)P(?=\d)(?:(\d{1,30})Y)?(?:(\d{1,30})M)?$/;
const DAYS_TIME =
  /^(-?)P(?=.)(?:(\d{1,30})D)?(?:T(?=\d)(?:(\d{1,30})H)?(?:(\d{1,30})M)?(?:(\d{1,30})(?:\.(\d*))?S)?)?$/;

const MAX_NANOS = BigInt(Number.MAX_SAFE_INTEGER) * NANOS_PER_DAY;

function part(amount: number, unit: string): string {
  return amount === 0 ? '' : `${Math.abs(amount)}${unit}`;
}

export class DaysTimeDuration {
  constructor(readonly nanos: bigint) {}

  /** Null when it is too long to count its days exactly. */
  static of(nanos: bigint): DaysTimeDuration | null {
    return nanos > MAX_NANOS || nanos < -MAX_NANOS ? null : new DaysTimeDuration(nanos);
  }

  static parse(text: string): DaysTimeDuration | null {
    const match = DAYS_TIME.exec(text);
    if (!match) return null;
    const field = (index: number): bigint => BigInt(match[index] ?? 0);
    const seconds = ((field(2) * 24n + field(3)) * 60n + field(4)) * 60n + field(5);
    const nanos = seconds * NANOS_PER_SECOND + BigInt(parseFraction(match[6]));
    return DaysTimeDuration.of(match[1] ? -nanos : nanos);
  }

  get days(): number {
    return Number(this.nanos / NANOS_PER_DAY);
  }

  get hours(): number {
    return Number((this.nanos / (3600n * NANOS_PER_SECOND)) % 24n);
  }

  get minutes(): number {
    return Number((this.nanos / (60n * NANOS_PER_SECOND)) % 60n);
  }

  /** The seconds beyond whole minutes, with their fraction. */
  get seconds(): number {
    return Number(this.nanos % (60n * NANOS_PER_SECOND)) / 1e9;
  }

  get totalMillis(): number {
    return Number(this.nanos / 1_000_000n);
  }

  toString(): string {
    if (this.nanos === 0n) return 'PT0S';
    const fraction = formatFraction(Math.abs(Number(this.nanos % NANOS_PER_SECOND)));
    const seconds = this.seconds === 0 ? '' : `${Math.floor(Math.abs(this.seconds))}${fraction}S`;
    const time = part(this.hours, 'H') + part(this.minutes, 'M') + seconds;
    return `${this.nanos < 0n ? '-' : ''}P${part(this.days, 'D')}${time && `T${time}`}`;
  }
}

export class YearsMonthsDuration {
  constructor(readonly totalMonths: number) {}

  /** Null when it is too long to count its months exactly. */
  static of(totalMonths: number): YearsMonthsDuration | null {
    return Number.isSafeInteger(totalMonths) ? new YearsMonthsDuration(totalMonths + 0) : null;
  }

  static parse(text: string): YearsMonthsDuration | null {
    const match = YEARS_MONTHS.exec(text);
    if (!match) return null;
    const months = Number(match[2] ?? 0) * 12 + Number(match[3] ?? 0);
    return YearsMonthsDuration.of(match[1] ? -months : months);
  }

  get years(): number {
    return (this.totalMonths - this.months) / 12;
  }

  get months(): number {
    return (this.totalMonths % 12) + 0;
  }

  toString(): string {
    if (this.totalMonths === 0) return 'P0M';
    return `${this.totalMonths < 0 ? '-' : ''}P${part(this.years, 'Y')}${part(this.months, 'M')}`;
  }
}

export function parseDuration(text: string): DaysTimeDuration | YearsMonthsDuration | null {
  return DaysTimeDuration.parse(text) ?? YearsMonthsDuration.parse(text);
}
