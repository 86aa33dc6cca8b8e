import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@millrace/client';
import type { Api } from './api';

/** A size that an environment variable may change. */
export function sizeFrom(name: string, usual: number): number {
  const size = Number(process.env[name] ?? usual);
  if (!Number.isInteger(size) || size < 1) throw new Error(`${name} must be a whole number.`);
  return size;
}

export function clientOf(api: Api): Client {
  return new Client({ url: `http://127.0.0.1:${api.port}` });
}

/** Returns once the read models hold every write, which a search by variable waits for. */
export async function catchUp(api: Api): Promise<void> {
  for (;;) {
    try {
      await api.post('/instances/search', { filter: { variables: [{ name: 'none', value: 0 }] } });
      return;
    } catch (error) {
      if (!String(error).includes('HISTORY_CATCHING_UP')) throw error;
      await sleep(10);
    }
  }
}
