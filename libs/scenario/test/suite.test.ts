import { relative, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { findScenarios, formatResult, inMemory, runScenario } from '../src';

const folder = resolve(import.meta.dirname, '../../../tests/scenarios');
const files = await findScenarios([folder]);

it('finds scenarios in both formats', () => {
  expect(new Set(files.map((file) => file.split('.').at(-1)))).toEqual(new Set(['json', 'yaml']));
});

it.each(files.map((file) => [relative(folder, file), file]))('%s', async (_, file) => {
  expect(formatResult(await runScenario(file, inMemory))).toMatch(/^ok /);
});
