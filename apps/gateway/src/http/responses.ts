import { finished, PassThrough } from 'node:stream';
import type { Release } from '@millrace/capacity';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { GatewaySettings } from '../gateway-settings';
import { outOfMemory } from '../operations/refusals';
import { prepareProblem } from './problems';
import type { UnreadResponses } from './unread-responses';

/** A shorter response is not counted, because it fits the operating system's socket buffer. */
const COUNTED_FROM = 16 * 1024;

/** Counts the HTTP responses that clients have not read yet, and refuses reads that do not fit. */
export class Responses {
  constructor(
    private readonly unread: UnreadResponses,
    private readonly settings: GatewaySettings,
  ) {}

  attach(fastify: FastifyInstance): void {
    fastify.addHook('onSend', (request, reply, payload, done) =>
      done(null, request.method === 'HEAD' ? payload : this.prepare(request, reply, payload)),
    );
  }

  /**
   * Writes one chunk of a streamed response, and waits until the client has read it. `reserved`
   * comes from `tryReserve`. Without it, the chunk is sent even if the budget has no room.
   */
  async write(reply: FastifyReply, bytes: Buffer, reserved?: Release): Promise<void> {
    await new Promise<void>((resolve) => {
      const release = this.track(reply, bytes.length, reserved, resolve);
      reply.raw.write(bytes, release);
    });
    // The client is not idle while the server prepares the next chunk.
    reply.request.socket.setTimeout(0);
  }

  tryReserve(request: FastifyRequest, bytes: number): Release | undefined {
    return this.unread.tryReserve(request.active.chargedOrg, bytes);
  }

  private prepare(request: FastifyRequest, reply: FastifyReply, payload: unknown): unknown {
    if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) {
      // A file of the console, which is read from the disk as the client receives it.
      if (payload) request.socket.setTimeout(this.settings.clientIdleMs);
      return payload;
    }
    if (isStillSending(request)) return this.whileDiscardingBody(reply, Buffer.from(payload));
    if (payload.length < COUNTED_FROM) return payload;

    // A buffer, unlike a string, is stored outside the heap.
    const bytes = typeof payload === 'string' ? Buffer.from(payload) : payload;
    const reserved = this.tryReserve(request, bytes.length);
    if (!reserved && request.method === 'GET') return prepareProblem(reply, outOfMemory().problem);
    this.track(reply, bytes.length, reserved);
    return bytes;
  }

  /**
   * Counts the bytes until the returned function is called, the response ends or the connection
   * closes.
   */
  private track(
    reply: FastifyReply,
    bytes: number,
    reserved: Release | undefined,
    onEnd?: () => void,
  ): Release {
    const { socket } = reply.request;
    const orgId = reply.request.active.chargedOrg;
    const end = (): void => {
      reply.raw.off('finish', end);
      socket.off('close', end);
      release();
      onEnd?.();
    };
    const release = this.unread.track({ orgId, bytes, reserved, abandon: () => socket.destroy() });
    const { clientIdleMs } = this.settings;
    reply.raw.once('finish', end);
    // The server closes a socket that times out. Any progress in writing restarts the timeout.
    socket.once('close', end).setTimeout(clientIdleMs);
    if (socket.destroyed) end();
    return end;
  }

  /**
   * Sends a refusal at once, but ends it only after the rest of the request has been discarded.
   * A connection that is closed earlier is reset, and the client then cannot read the refusal.
   */
  private whileDiscardingBody(reply: FastifyReply, bytes: Buffer): PassThrough {
    const { raw, socket } = reply.request;
    const response = new PassThrough();
    response.write(bytes);
    reply.header('content-length', bytes.length);
    // Fastify answers a second time if a handler returns before the headers are out.
    reply.raw.once('pipe', () => reply.raw.flushHeaders());
    socket.setTimeout(this.settings.clientIdleMs);
    finished(raw.resume(), () => response.end());
    return response;
  }
}

function isStillSending({ raw, headers }: FastifyRequest): boolean {
  const hasBody = 'transfer-encoding' in headers || Number(headers['content-length']) > 0;
  return hasBody && !raw.complete && !raw.destroyed;
}
