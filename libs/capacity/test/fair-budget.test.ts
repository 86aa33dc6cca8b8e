import { expect, it } from 'vitest';
import { FairBudget } from '../src';

const MIB = 2 ** 20;

it('keeps room for a second org, and refuses a third when all is taken', () => {
  const budget = new FairBudget(12 * MIB);
  const take = (orgId: string) =>
    Array.from({ length: 20 }, () => budget.tryReserve(orgId, MIB)).filter(Boolean);
  const taken = ['a', 'b', 'c'].map(take);
  expect(taken.map(({ length }) => length)).toEqual([6, 3, 0]);

  for (const release of [...taken.flat(), ...taken.flat()]) release!();
  expect(budget.reserved).toBe(0);
  expect(take('c')).toHaveLength(6);
});
