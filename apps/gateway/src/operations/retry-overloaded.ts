import { setTimeout as sleep } from 'node:timers/promises';
import { Refused } from './refusals';

const RETRIES = 10;
const RETRY_MS = 1000;

/** A streamed response that has begun can no longer be refused, so it waits for a busy service. */
export async function retryIfOverloaded<T>(read: () => Promise<T>): Promise<T> {
  for (let retry = 0; ; retry++) {
    try {
      return await read();
    } catch (error) {
      const isOverloaded = error instanceof Refused && error.refusal.problem.kind === 'overloaded';
      if (!isOverloaded || retry === RETRIES) throw error;
    }
    await sleep(RETRY_MS);
  }
}
