/** Loads as users write them: the SDK with its default options, and an idempotency key on each start. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@millrace/client';
import { together } from './api';
import { medianMs } from './figures';
import { ORDER, RESULT, TOPIC } from './load';

export const CALLERS = 64;
export const LONE_RUNS = 200;
const BULK = 250;

async function withWorker<T>(
  client: Client,
  work: () => Promise<T>,
  onJob?: () => void,
): Promise<T> {
  const worker = client.work(TOPIC, async () => {
    onJob?.();
    return RESULT;
  });
  return work().finally(() => worker.stop());
}

async function runToEnd(client: Client, tasks: number): Promise<void> {
  const start = { process_key: `tasks${tasks}`, variables: ORDER, wait_ms: 60_000 };
  const { state } = await client.startInstance(start);
  if (state !== 'completed') throw new Error(`After a minute, an instance is ${state}.`);
}

/** One worker, and 64 callers that each start an instance and wait for its end. */
export function ordinary(client: Client, tasks: number, instances: number): Promise<void> {
  let left = instances;
  return withWorker(client, () =>
    together(CALLERS, async () => {
      while (left-- > 0) await runToEnd(client, tasks);
    }),
  );
}

/** One worker, and starts in bulks of 250, with at most 1,000 instances open. */
export function inBulks(client: Client, tasks: number, instances: number): Promise<void> {
  let started = 0;
  let jobsDone = 0;
  const startAll = async (): Promise<void> => {
    await together(2, async () => {
      while (started < instances) {
        while (started - jobsDone / tasks > 2 * BULK) await sleep(1);
        const length = Math.min(BULK, instances - started);
        started += length;
        const item = { process_key: `tasks${tasks}`, variables: ORDER };
        await client.startInstances({ items: Array.from({ length }, () => item) });
      }
    });
    while (jobsDone < tasks * instances) await sleep(1);
  };
  return withWorker(client, startAll, () => jobsDone++);
}

/** The median time of a ten-task instance when nothing else runs. */
export function loneMs(client: Client): Promise<number> {
  return withWorker(client, () => medianMs(LONE_RUNS, () => runToEnd(client, 10)));
}

/** Starts arrive on a fixed timetable, so that a slow answer does not thin the load. */
export function latencies(client: Client, rate: number, seconds: number): Promise<number[]> {
  return withWorker(client, async () => {
    const began = performance.now();
    const times: Promise<number>[] = [];
    for (let index = 0; index < rate * seconds; index++) {
      const due = began + (index * 1000) / rate;
      if (due > performance.now()) await sleep(due - performance.now());
      times.push(runToEnd(client, 1).then(() => performance.now() - due));
    }
    return Promise.all(times);
  });
}
