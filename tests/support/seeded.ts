import { hash } from 'node:crypto';

/** A number from 0 up to 1 that depends on these facts alone, and not on what was drawn before. */
export function draw(...facts: (string | number)[]): number {
  return hash('sha256', JSON.stringify(facts), 'buffer').readUInt32BE() / 2 ** 32;
}

/** A whole number from the environment. A misspelt one would otherwise run nothing, and pass. */
export function numberFromEnv(name: string): number | undefined {
  const text = process.env[name];
  if (!text) return undefined;
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`${name} must be a whole number above 0.`);
  return Number(text);
}
