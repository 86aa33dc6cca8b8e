import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { sharedLookup } from '../src';

it('shares a query for each key, and fails only the key whose query fails', async () => {
  const queried: string[] = [];
  const lookUp = sharedLookup(async (key: string) => {
    queried.push(key);
    if (key === 'bad') throw new Error('broken');
    return setImmediate(key);
  });
  const answers = await Promise.allSettled(['bad', 'good', 'good'].map((key) => lookUp(key, key)));
  expect(answers).toMatchObject([{ status: 'rejected' }, { value: 'good' }, { value: 'good' }]);
  expect(queried).toEqual(['bad', 'good']);
});
