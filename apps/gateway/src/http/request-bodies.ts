import { finished } from 'node:stream';
import { parsedSizeOf } from '@millrace/capacity';
import { limits } from '@millrace/contracts';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { invalidRequest, outOfMemory, Refused, requestTooLarge } from '../operations/refusals';

/**
 * Reads each body as bytes, within the memory budgets of the operations layer. Each route decodes
 * the bytes itself, so that no number is rounded and no file's encoding is guessed.
 */
export function readBodiesAsBytes(fastify: FastifyInstance): void {
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (request: FastifyRequest) => readBody(request));
  // The memory is not released when the connection closes, because the work goes on after that.
  fastify.addHook('onSend', (request, _reply, _payload, done) => {
    request.active?.memory.release();
    request.body = undefined;
    done();
  });
}

async function readBody(request: FastifyRequest): Promise<Buffer> {
  const { memory } = request.active;
  const declared = Number(request.headers['content-length'] ?? 0);
  if (declared > limits.requestBytes) throw new Refused(requestTooLarge());
  // The first reservation is only a test: a body that could not run now is not worth reading.
  await memory.reserve('running', declared);
  await memory.reserve('arriving', declared);
  const body = await receive(request, declared);
  // Text is searched far faster than a buffer, and Latin-1 has one character for each byte.
  await memory.reserve('running', parsedSizeOf(body.toString('latin1')));
  return body;
}

/** Reads into one buffer, because a list of tiny chunks would take many times their size. */
function receive(request: FastifyRequest, declared: number): Promise<Buffer> {
  let buffer: Buffer = Buffer.allocUnsafe(declared);
  let length = 0;
  return new Promise((resolve, reject) => {
    const stop = (error?: unknown): void => {
      request.raw.off('data', append);
      stopWatching();
      if (error) reject(error);
      else resolve(buffer.subarray(0, length));
    };
    const append = (chunk: Buffer): void => {
      try {
        const needed = length + chunk.length;
        if (needed > buffer.length) buffer = grow(request, buffer, needed);
        length += chunk.copy(buffer, length);
      } catch (error) {
        stop(error);
      }
    };
    const stopWatching = finished(request.raw, (error) =>
      stop(error && new Refused(invalidRequest('The body was cut off before its end.'))),
    );
    request.raw.on('data', append);
  });
}

/** For a chunked body, which does not declare its length. */
function grow(request: FastifyRequest, buffer: Buffer, needed: number): Buffer {
  if (needed > limits.requestBytes) throw new Refused(requestTooLarge());
  const size = Math.min(Math.max(needed, 2 * buffer.length), limits.requestBytes);
  if (!request.active.memory.tryReserve('arriving', size)) throw new Refused(outOfMemory());
  return Buffer.concat([buffer], size);
}
