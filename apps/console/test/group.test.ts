import { groupOf } from '@millrace/batch';
import { stringifyJson } from '@millrace/client';
import { importJson } from '@millrace/feel';
import { expect, it } from 'vitest';
import { valuesOfGroup } from '../src/batches/group';

function shown(given: unknown) {
  const stored = importJson(given);
  if (!stored.ok) throw new Error(stored.problem.message);
  const batch = { groupBy: ['a'] } as never;
  return valuesOfGroup(groupOf('definition', 'activity', batch, () => stored.value));
}

it.each([
  ['north', '"north"'],
  [{ $feel: '9007199254740993' }, '9007199254740993'],
  [{ $feel: '[@"2030-01-07", @"09:00:00", @"P1D"]' }, '["2030-01-07","09:00:00","P1D"]'],
  [{ at: { $feel: '@"2030-01-07T09:00:00Z"' } }, '{"at":"2030-01-07T09:00:00Z"}'],
  [{ $date: 'only a name' }, '{"$date":"only a name"}'],
])('shows the group of %j as %s', (given, json) => {
  expect(stringifyJson(shown(given))).toBe(`[${json}]`);
});

it('has no values for a group that is stored as a hash', () => {
  expect(shown('long'.repeat(100))).toBeUndefined();
});
