import type { Release } from '@millrace/capacity';
import type { FastifyReply } from 'fastify';
import type { Responses } from '../http/responses';
import { outOfMemory, Refused } from '../operations/refusals';

export function isChunked(output: unknown): output is AsyncIterable<Buffer> {
  return typeof output === 'object' && output !== null && Symbol.asyncIterator in output;
}

/** Streams a response. It takes each chunk only when the client has read the previous one. */
export async function sendChunks(
  reply: FastifyReply,
  chunks: AsyncIterable<Buffer>,
  responses: Responses,
): Promise<void> {
  const { method, socket } = reply.request;
  try {
    for await (const bytes of chunks) {
      const reserved = reply.sent ? undefined : begin(reply, bytes.length, responses);
      await responses.write(reply, bytes, reserved);
      if (method === 'HEAD' || socket.destroyed) break;
    }
    reply.raw.end();
  } catch (error) {
    if (!reply.sent) throw error;
    // The status has been sent. A broken connection tells the client that the rest is missing.
    socket.destroy();
  }
}

/** Reserves memory for the first chunk, and takes the response over from Fastify. */
function begin(reply: FastifyReply, bytes: number, responses: Responses): Release {
  const reserved = responses.tryReserve(reply.request, bytes);
  if (!reserved) throw new Refused(outOfMemory());
  reply.hijack();
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    if (value !== undefined) reply.raw.setHeader(name, value);
  }
  return reserved;
}
