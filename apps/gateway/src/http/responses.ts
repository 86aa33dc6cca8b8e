import { finished, PassThrough } from 'node:stream';
import { FairBudget, memoryLimits, type Release } from '@millrace/capacity';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { GatewaySettings } from '../gateway-settings';
import { outOfMemory } from '../operations/refusals';
import { prepareProblem } from './problems';

/** A shorter response is not counted, because it fits the operating system's socket buffer. */
const COUNTED_FROM = 16 * 1024;
/** A client that reads more slowly than this is disconnected. */
const SLOWEST_BYTES_PER_MS = 32;
/**
 * Responses to writes cannot be refused. Above this, connections are closed to make room for them.
 */
const MAX_UNREAD_BYTES = 2 * memoryLimits.httpResponses;

interface Unread {
  orgId: string;
  /** Closes the connection, and frees the bytes. */
  abandon(): void;
}

/** Bounds the responses that clients have not read yet, in bytes and in time. */
export class Responses {
  private readonly budget = new FairBudget(memoryLimits.httpResponses);
  /** Oldest first. */
  private readonly unread = new Set<Unread>();

  constructor(private readonly settings: GatewaySettings) {}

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
    return this.budget.tryReserve(request.active.chargedOrg, bytes);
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
    if (!reserved) this.makeRoom(orgId, bytes);
    const release = reserved ?? this.budget.reserveAnyway(orgId, bytes);
    const end = (): void => {
      clearTimeout(deadline);
      reply.raw.off('finish', end);
      socket.off('close', end);
      this.unread.delete(entry);
      release();
      onEnd?.();
    };
    const entry: Unread = {
      orgId,
      abandon() {
        socket.destroy();
        end();
      },
    };
    const { clientIdleMs } = this.settings;
    const deadline = setTimeout(entry.abandon, 2 * clientIdleMs + bytes / SLOWEST_BYTES_PER_MS);
    this.unread.add(entry);
    reply.raw.once('finish', end);
    // The server closes a socket that times out. Any progress in writing restarts the timeout.
    socket.once('close', end).setTimeout(clientIdleMs);
    if (socket.destroyed) end();
    return end;
  }

  /** Abandons the oldest responses, beginning with those of the org that needs the room. */
  private makeRoom(orgId: string, bytes: number): void {
    const hasRoom = (): boolean => this.budget.reserved + bytes <= MAX_UNREAD_BYTES;
    if (hasRoom()) return;
    const all = [...this.unread];
    for (const entry of [...all.filter((each) => each.orgId === orgId), ...all]) {
      if (hasRoom()) return;
      entry.abandon();
    }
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
