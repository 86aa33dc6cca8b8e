import { afterEach, expect, it, vi } from 'vitest';
import { ByteBudget, parsedSizeOf } from '../src';

const MIB = 2 ** 20;

afterEach(() => vi.useRealTimers());

it('refuses large reservations before small ones', () => {
  const budget = new ByteBudget(4 * MIB);
  const release = budget.tryReserve(3 * MIB);
  expect(budget.tryReserve(MIB)).toBeUndefined();
  expect(budget.tryReserve(1000)).toBeDefined();
  release();
  release();
  expect(budget.reserved).toBe(1000);
});

it('grants one reservation above its capacity, and small ones beside it', () => {
  const budget = new ByteBudget(MIB);
  expect(budget.tryReserve(9 * MIB)).toBeDefined();
  expect(budget.tryReserve(9 * MIB)).toBeUndefined();
  const granted = Array.from({ length: 20 }, () => budget.tryReserve(MIB / 32)).filter(Boolean);
  expect(granted).toHaveLength(8);
});

it('serves waiters in order, and gives up on one whose time has passed', async () => {
  vi.useFakeTimers();
  const budget = new ByteBudget(4 * MIB);
  const release = budget.tryReserve(2 * MIB);
  const first = budget.reserve(3 * MIB, 1000);
  const second = budget.reserve(MIB, 1000);
  release();
  await vi.advanceTimersByTimeAsync(1000);
  expect(await first).toBeDefined();
  expect(await second).toBeUndefined();
});

it('weighs many small objects above a text of the same length', () => {
  const objects = JSON.stringify(Array(10_000).fill({}));
  const text = JSON.stringify('x'.repeat(objects.length - 2));
  expect(parsedSizeOf(text)).toBe(text.length);
  expect(parsedSizeOf(objects)).toBeGreaterThan(10 * objects.length);
  expect(parsedSizeOf(Buffer.from(objects))).toBe(parsedSizeOf(objects));
});
