import { setTimeout as sleep } from 'node:timers/promises';
import { type Api, together } from './api';
import { activate, ORDER, RESULT } from './load';

const LATENCY_SECONDS = 10;

/** Starts arrive on a fixed timetable, so that a slow answer does not thin the load. */
export async function latencies(api: Api, rate: number): Promise<number[]> {
  let isRunning = true;
  const workers = together(2, async (index) => {
    const worker_id = `worker${index}`;
    const completions: Promise<void>[] = [];
    while (isRunning) {
      const items = (await activate(api, worker_id, 100, 1000)).map(({ id }) => ({
        id,
        variables: RESULT,
      }));
      if (items.length > 0) completions.push(api.bulk('/jobs/complete', { worker_id, items }));
    }
    await Promise.all(completions);
  });
  const began = performance.now();
  const answers: Promise<number>[] = [];
  for (let index = 0; index < rate * LATENCY_SECONDS; index++) {
    const due = began + (index * 1000) / rate;
    if (due > performance.now()) await sleep(due - performance.now());
    const start = api.post<{ state: string }>('/instances', {
      process_key: 'tasks1',
      variables: ORDER,
      wait_ms: 60_000,
    });
    answers.push(
      start.then(({ state }) => (state === 'completed' ? performance.now() - due : Infinity)),
    );
  }
  const times = await Promise.all(answers);
  isRunning = false;
  await workers;
  if (times.includes(Infinity)) throw new Error('An instance did not complete within a minute.');
  return times;
}
