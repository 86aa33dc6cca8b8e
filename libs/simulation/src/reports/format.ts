import type { Interval } from '../results/statistics';
import { DAY_SECONDS } from '../time/units';

export const NOTHING = '–';

export type Unit = readonly [name: string, seconds: number];

const UNITS: Unit[] = [
  ['d', DAY_SECONDS],
  ['h', 3600],
  ['min', 60],
];

/** The largest unit that fits at least twice into the time. */
export function unitFor(seconds: number): Unit {
  return UNITS.find(([, length]) => seconds >= 2 * length) ?? ['s', 1];
}

export function formatNumber(value: number | null, digits = 1): string {
  return value?.toLocaleString('en-US', { maximumFractionDigits: digits }) ?? NOTHING;
}

export function formatDuration(
  seconds: number | null,
  [name, length] = unitFor(seconds ?? 0),
): string {
  if (seconds === null) return NOTHING;
  const amount = seconds / length;
  return `${formatNumber(amount, amount < 10 ? 2 : 1)} ${name}`;
}

export function formatMoney(value: number | null): string {
  return (
    value?.toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 }) ??
    NOTHING
  );
}

export function formatShare(share: number | null): string {
  return share === null ? NOTHING : `${formatNumber(share * 100, 0)} %`;
}

/** Formats half the interval's width, as in "± 3 min". Empty if there is no interval. */
export function formatMargin(interval: Interval | null, format: (value: number) => string): string {
  return interval ? `± ${format((interval.high - interval.low) / 2)}` : '';
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}
