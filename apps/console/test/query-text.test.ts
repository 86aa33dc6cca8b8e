import { expect, it } from 'vitest';
import { readConditions } from '../src/search/query-text';

it('reads several conditions, with or without spaces, and quoted values', () => {
  expect(
    readConditions('total >= 100 a.b="Ann \\"A\\" Lee" n!="17" mail ~ @x.org token=a=='),
  ).toEqual([
    { name: 'total', op: 'gte', value: 100 },
    { name: 'a.b', op: 'eq', value: 'Ann "A" Lee' },
    { name: 'n', op: 'neq', value: '17' },
    { name: 'mail', op: 'contains', value: '@x.org' },
    { name: 'token', op: 'eq', value: 'a==' },
  ]);
});

it.each(['total', 'name=Ann Lee', 'total >', '=5', 'name="Ann'])('refuses %s', (text) => {
  expect(() => readConditions(text)).toThrow(/is not (a condition|valid JSON)/);
});
