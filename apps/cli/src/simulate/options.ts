import { InvalidArgumentError } from 'commander';

export interface Varied {
  setting: string;
  values: string[];
}

export interface SimulateOptions {
  sim: string[];
  global?: string;
  seed?: string;
  runs: number;
  instances?: number;
  vary?: Varied;
  out?: string;
  json?: boolean;
}

/** As text, since a seed may have 64 bits. */
export function seed(text: string): string {
  if (/^[+-]?\d+$/.test(text)) return String(BigInt(text));
  throw new InvalidArgumentError('Give a whole number.');
}

export function oneFile(path: string, earlier?: string): string {
  if (earlier === undefined) return path;
  throw new InvalidArgumentError('There can be only one. Name further files after --sim.');
}

export function varied(text: string, earlier?: Varied): Varied {
  if (earlier) throw new InvalidArgumentError('A sweep varies one setting. Give --vary once.');
  const [, setting, list = ''] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  // A comma in brackets belongs to a distribution.
  const values = list.split(/,(?![^(]*\))/).flatMap((value) => value.trim() || []);
  if (setting && values.length > 0) return { setting: setting.trim(), values };
  throw new InvalidArgumentError('Write a setting and its values, as in Clerk.quantity=1,2,3.');
}
