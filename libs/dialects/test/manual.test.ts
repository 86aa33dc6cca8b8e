import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { differencesTable } from '../src';

it('has the same table of differences in the manual as in the code', () => {
  const manual = readFileSync(new URL('../../../docs/camunda.md', import.meta.url), 'utf8');
  const [table] = /^\| Rule .*\n(\|.*\n)+/m.exec(manual);
  const [header, , ...rows] = table
    .trim()
    .split('\n')
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  expect([header, ...rows]).toEqual(differencesTable());
});
