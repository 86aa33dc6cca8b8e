import { InvalidArgumentError } from 'commander';

/** Gathers a flag that is repeated as NAME=VALUE. */
export function pairs(text: string, earlier: [string, string][] = []): [string, string][] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write a name, "=" and a value.');
  return [...earlier, [text.slice(0, at), text.slice(at + 1)]];
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}

/** Gathers a flag that is repeated. */
export function texts(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Gathers a flag that is repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
