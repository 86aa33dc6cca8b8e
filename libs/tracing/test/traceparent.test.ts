import { expect, it } from 'vitest';
import { readTraceparent } from '../src';

const ids = `${'a1'.repeat(16)}-${'b2'.repeat(8)}`;

it('reads a later version as far as it knows the fields', () => {
  expect(readTraceparent(`00-${ids}-01`)).toBe(`00-${ids}-01`);
  expect(readTraceparent(`07-${ids}-00-more`)).toBe(`00-${ids}-00`);
});

it.each([
  undefined,
  '',
  `00-${ids}-01-more`,
  `00-${ids}-01\n`,
  `ff-${ids}-01`,
  `00-${ids.toUpperCase()}-01`,
  `00-${'0'.repeat(32)}-${'b2'.repeat(8)}-01`,
  `00-${'a1'.repeat(16)}-${'0'.repeat(16)}-01`,
])('ignores %j', (given) => {
  expect(readTraceparent(given)).toBeUndefined();
});
