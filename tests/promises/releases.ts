import { readdirSync } from 'node:fs';

export const FIXTURES = 'tests/fixtures';

export function releases(): string[] {
  return readdirSync(FIXTURES).filter((name) => name !== 'README.md');
}
