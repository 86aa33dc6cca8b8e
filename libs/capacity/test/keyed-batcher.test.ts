import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { KeyedBatcher } from '../src';

/** The item `a1x` has the group `a` and the key `a1`. Unless `handle` returns true, it is its own answer. */
function batcherWith(options, handle: (key, items, control) => unknown = () => false) {
  const batches: string[][] = [];
  const batcher = new KeyedBatcher<string, string>(
    { concurrency: 1, maxItems: 100, groupOf: (item) => item[0], ...options },
    async (batch, control) => {
      batches.push([...batch.values()].flat().map(({ item }) => item));
      for (const [key, items] of batch) {
        if ((await handle(key, items, control)) === true) continue;
        for (const { item, resolve } of items) resolve(item);
      }
    },
  );
  const add = (...items: string[]) =>
    Promise.all(items.map((item) => batcher.add(item.slice(0, 2), item)));
  return { batcher, batches, add };
}

function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open: open! };
}

it('puts the items that arrive together into one batch', async () => {
  const { batches, add } = batcherWith({});
  expect(await add('a1x', 'a2x', 'a1y')).toEqual(['a1x', 'a2x', 'a1y']);
  expect(batches).toEqual([['a1x', 'a1y', 'a2x']]);
});

it('takes one key of each group in turn', async () => {
  const { batches, add } = batcherWith({ maxItems: 3 });
  await add('a1', 'a2', 'a3', 'a4', 'b1', 'b2');
  expect(batches).toEqual([
    ['a1', 'b1', 'a2'],
    ['b2', 'a3', 'a4'],
  ]);
});

it('keeps a slow group from using every batch', async () => {
  const slow = gate();
  const { batches, add } = batcherWith(
    { concurrency: 3, maxItems: 1, batchesPerGroup: 2 },
    (key) => key[0] === 'a' && slow.opened,
  );
  const ofSlowGroup = add('a1', 'a2', 'a3');
  await add('b1', 'b2');
  expect(batches.flat().sort()).toEqual(['a1', 'a2', 'b1', 'b2']);
  slow.open();
  await ofSlowGroup;
});

it('runs the items of a key in order, and never in two batches at once', async () => {
  const slow = gate();
  const { batches, add } = batcherWith(
    { concurrency: 2, maxItems: 2 },
    (key) => key === 'a1' && slow.opened,
  );
  const answers = add('a1x', 'a1y', 'a1z');
  await add('a2');
  expect(batches).toEqual([['a1x', 'a1y'], ['a2']]);
  slow.open();
  await answers;
  expect(batches.at(-1)).toEqual(['a1z']);
});

it('runs postponed items before the later items of their key, and after other keys', async () => {
  const { batcher, batches, add } = batcherWith(
    { maxItems: 2 },
    (key, [first, ...rest], control) => {
      first.resolve(first.item);
      control.postpone(key, rest);
      return true;
    },
  );
  await add('a1x', 'a1y', 'a1z', 'a2');
  expect(batches).toEqual([['a1x', 'a1y'], ['a2', 'a1y'], ['a1z']]);
  await batcher.idle();
  expect(batcher.size).toBe(0);
});

it('lets a key that a batch did not reach keep its place', async () => {
  const { batches, add } = batcherWith({ maxItems: 2 }, (key, items, control) => {
    if (key !== 'a2' || batches.length > 1) return false;
    control.postpone(key, items);
    return true;
  });
  await add('a1', 'a2', 'a3', 'a4');
  expect(batches).toEqual([['a1', 'a2'], ['a2', 'a3'], ['a4']]);
});

it('serves other keys while a detached key stays busy', async () => {
  const slow = gate();
  const { batcher, batches, add } = batcherWith({}, (key, items, control) => {
    if (batches.length > 1) return false;
    control.detach(
      key,
      slow.opened.then(() => items),
    );
    return true;
  });
  const first = add('a1x');
  await setImmediate();
  const second = add('a1y');
  await add('a2');
  expect(batches).toEqual([['a1x'], ['a2']]);

  const idle = batcher.idle();
  slow.open();
  await idle;
  expect(batches.at(-1)).toEqual(['a1x', 'a1y']);
  expect([await first, await second, batcher.size]).toEqual([['a1x'], ['a1y'], 0]);
});

it('rejects only the items of detached work that fails while its batch still runs', async () => {
  const { add } = batcherWith({}, (key, _items, control) => {
    if (key !== 'a1') return setImmediate();
    control.detach(key, Promise.reject(new Error('broken')));
    return true;
  });
  expect(await Promise.allSettled([add('a1'), add('a2')])).toMatchObject([
    { reason: { message: 'broken' } },
    { value: ['a2'] },
  ]);
});

it('rejects the unanswered items of a batch that throws, and continues', async () => {
  const { add } = batcherWith({}, (_key, [{ item }]) => {
    if (item === 'a2x') throw new Error('broken');
  });
  expect(await Promise.allSettled([add('a1'), add('a2x')])).toMatchObject([
    { value: ['a1'] },
    { reason: { message: 'broken' } },
  ]);
  expect(await add('a2y')).toEqual(['a2y']);
});
