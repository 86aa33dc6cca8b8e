import { createLog, Loop, watchdog } from '@millrace/platform';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';

const SECOND = 1000;
const never = () => new Promise<number>(() => undefined);
let loop: Loop;

function run(work: () => Promise<number>) {
  const rounds = vi.fn(work);
  loop = new Loop('Sweeping', createLog('silent'), rounds);
  loop.start();
  return rounds;
}

beforeEach(() => void vi.useFakeTimers());
afterEach(async () => {
  const stopped = loop.stop();
  await vi.runAllTimersAsync();
  await stopped;
  vi.useRealTimers();
});

it('goes on after a round that never ends', async () => {
  const rounds = run(never).mockResolvedValue(SECOND);
  await vi.advanceTimersByTimeAsync(29 * SECOND);
  expect(rounds).toHaveBeenCalledTimes(1);

  await vi.advanceTimersByTimeAsync(3.5 * SECOND);
  expect(rounds).toHaveBeenCalledTimes(4);
  expect(watchdog.findProblems()).toEqual([]);
});

it('starts only a few rounds in an hour if all hang', async () => {
  const rounds = run(never);
  await vi.advanceTimersByTimeAsync(3600 * SECOND);
  expect(rounds).toHaveBeenCalledTimes(7);
  expect(watchdog.findProblems()).toEqual([
    'Sweeping has been stuck for 3600 s: a round has not ended.',
  ]);
});

it("is stuck if every round fails, and keeps the error's text to the log", async () => {
  run(() => Promise.reject(new Error('a secret')));
  await vi.advanceTimersByTimeAsync(31 * SECOND);
  expect(watchdog.findProblems()).toEqual([
    'Sweeping has been stuck for 31 s: it fails, and the log says why.',
  ]);
});

it('lets a long round go on while it notes progress', async () => {
  const rounds = run(never);
  for (let part = 0; part < 5; part++) {
    await vi.advanceTimersByTimeAsync(20 * SECOND);
    expect(watchdog.findProblems()).toEqual([]);
    loop.noteProgress();
  }
  expect(rounds).toHaveBeenCalledTimes(1);
});
