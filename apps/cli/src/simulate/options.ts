import { WrongUse } from '../failure';

export interface SimulateOptions {
  sim: string[];
  global?: string;
  seed?: string;
  runs: string;
  instances?: string;
  vary?: string;
  out?: string;
  json?: boolean;
}

export function readCount(flag: string, text: string): number {
  const count = /^\d+$/.test(text) ? Number(text) : 0;
  if (count >= 1 && Number.isSafeInteger(count)) return count;
  throw new WrongUse(`${flag} is "${text}". Give a whole number of 1 or more.`);
}

export function readSeed(text: string): string {
  if (/^[+-]?\d+$/.test(text)) return String(BigInt(text));
  throw new WrongUse(`--seed is "${text}". Give a whole number.`);
}

export function readSweep(text: string): { setting: string; values: string[] } {
  const [, setting, list = ''] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  // A comma in brackets belongs to a distribution.
  const values = list.split(/,(?![^(]*\))/).flatMap((value) => value.trim() || []);
  if (setting && values.length > 0) return { setting: setting.trim(), values };
  throw new WrongUse(
    `--vary is "${text}". Write a setting and its values, as in Clerk.quantity=1,2,3.`,
  );
}
