import { setTimeout as sleep } from 'node:timers/promises';
import { type ExportPosition, subjects } from '@millrace/contracts';
import { XES_FOOTER, xesHeader } from '@millrace/xes';
import type { Handlers } from '../operation';
import { Refused } from '../refusals';

/** An export that has begun can no longer be refused, so it retries if the service is overloaded. */
const RETRIES = 10;
const RETRY_MS = 1000;

interface Chunk {
  bytes: Buffer;
  next: ExportPosition | null;
}

type ReadChunk = (position: ExportPosition, prefix?: string) => Promise<Chunk>;

export const exportHandlers = {
  exportXes: async ({ orgId, query: filter }, { services }) => {
    const read: ReadChunk = async (position, prefix = '') => {
      const { xml, next } = await services.call(subjects.exportTraces, { orgId, filter, position });
      return { bytes: Buffer.from(prefix + xml + (next ? '' : XES_FOOTER)), next };
    };
    const name = filter.process_key ?? orgId;
    const header = xesHeader({ name, source: 'Millrace', description: 'The history of instances' });
    // The first chunk is read here, so that a failure can still be the response.
    return chunksFrom(await read({}, header), read);
  },
} satisfies Partial<Handlers>;

/** Reads each chunk only when the consumer has taken the previous one. */
async function* chunksFrom(chunk: Chunk, read: ReadChunk): AsyncGenerator<Buffer> {
  yield chunk.bytes;
  while (chunk.next) {
    chunk = await readWithRetries(read, chunk.next);
    yield chunk.bytes;
  }
}

async function readWithRetries(read: ReadChunk, position: ExportPosition): Promise<Chunk> {
  for (let retry = 0; ; retry++) {
    try {
      return await read(position);
    } catch (error) {
      const isOverloaded = error instanceof Refused && error.refusal.problem.kind === 'overloaded';
      if (!isOverloaded || retry === RETRIES) throw error;
    }
    await sleep(RETRY_MS);
  }
}
