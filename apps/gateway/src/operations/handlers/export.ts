import { type ExportPosition, subjects } from '@millrace/contracts';
import { XES_FOOTER, xesHeader } from '@millrace/xes';
import type { Handlers } from '../operation';
import { retryIfOverloaded } from '../retry-overloaded';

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
  for (let { next } = chunk; next; { next } = chunk) {
    const position = next;
    chunk = await retryIfOverloaded(() => read(position));
    yield chunk.bytes;
  }
}
