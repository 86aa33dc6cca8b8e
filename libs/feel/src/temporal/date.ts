import { daysInMonth, fromEpochDay, MAX_YEAR, pad, toEpochDay } from './calendar';

const DATE = /^(-?(?:[1-9]\d{4,8}|\d{4}))-(\d\d)-(\d\d)$/;

export class FeelDate {
  /** Days since 1970-01-01. */
  readonly epochDay: number;

  private constructor(
    readonly year: number,
    readonly month: number,
    readonly day: number,
  ) {
    this.epochDay = toEpochDay(year, month, day);
  }

  /** Null when there is no such day. */
  static of(year: number, month: number, day: number): FeelDate | null {
    if (!Number.isInteger(year) || !Number.isInteger(month) || !Number.isInteger(day)) return null;
    if (Math.abs(year) > MAX_YEAR || month < 1 || month > 12) return null;
    return day < 1 || day > daysInMonth(year, month) ? null : new FeelDate(year + 0, month, day);
  }

  static fromEpochDay(epochDay: number): FeelDate | null {
    const { year, month, day } = fromEpochDay(epochDay);
    return Math.abs(year) <= MAX_YEAR ? new FeelDate(year, month, day) : null;
  }

  static parse(text: string): FeelDate | null {
    const match = DATE.exec(text);
    return match && FeelDate.of(Number(match[1]), Number(match[2]), Number(match[3]));
  }

  /** Monday is 1 and Sunday is 7. */
  get weekday(): number {
    return (((this.epochDay % 7) + 10) % 7) + 1;
  }

  /** A day that the new month lacks becomes that month's last. */
  plusMonths(months: number): FeelDate | null {
    const total = this.year * 12 + this.month - 1 + months;
    const year = Math.floor(total / 12);
    const month = total - year * 12 + 1;
    return FeelDate.of(year, month, Math.min(this.day, daysInMonth(year, month)));
  }

  toString(): string {
    const sign = this.year < 0 ? '-' : '';
    return `${sign}${pad(Math.abs(this.year), 4)}-${pad(this.month)}-${pad(this.day)}`;
  }
}
