import { finished, PassThrough } from 'node:stream';
import { FairBudget, memoryLimits, type Release } from '@millrace/capacity';
import { Injectable } from '@nestjs/common';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { chargedOrgOf } from '../access/charged-org';
import { GatewaySettings } from '../gateway-settings';
import { problemBody, tooMuchData } from './problems';

/** A shorter response fits the buffer of its socket in the operating system. */
const COUNTED_FROM = 16 * 1024;
/** The slowest reading that is waited for. */
const SLOWEST_BYTES_PER_MS = 32;
/** Answers to writes cannot be refused. Past this, connections are closed to make room for them. */
const MOST_UNREAD_BYTES = 2 * memoryLimits.httpResponses;

interface Unread {
  orgId: string;
  /** Closes the connection, and frees the bytes. */
  abandon(): void;
}

/** Bounds the responses that clients have not read yet, in bytes and in time. */
@Injectable()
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
   * Writes one piece of a response that its handler streams, and waits until the client has taken
   * it. `reserved` is from `tryReserve`; without it the piece is sent whether there is room or not.
   */
  async write(reply: FastifyReply, bytes: Buffer, reserved?: Release): Promise<void> {
    await new Promise<void>((resolve) => {
      const release = this.follow(reply, bytes.length, reserved, resolve);
      reply.raw.write(bytes, release);
    });
    // The time until the next piece is the server's own.
    reply.request.socket.setTimeout(0);
  }

  tryReserve(request: FastifyRequest, bytes: number): Release | undefined {
    return this.budget.tryReserve(chargedOrgOf(request), bytes);
  }

  private prepare(request: FastifyRequest, reply: FastifyReply, payload: unknown): unknown {
    if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) {
      // A file of the console, which is read from the disk as the client takes it.
      if (payload) request.socket.setTimeout(this.settings.clientIdleMs);
      return payload;
    }
    if (isStillSending(request)) return this.whileDiscardingBody(reply, Buffer.from(payload));
    if (payload.length < COUNTED_FROM) return payload;

    // A buffer lies outside the heap.
    const bytes = typeof payload === 'string' ? Buffer.from(payload) : payload;
    const reserved = this.tryReserve(request, bytes.length);
    if (!reserved && request.method === 'GET') return problemBody(reply, tooMuchData().problem);
    this.follow(reply, bytes.length, reserved);
    return bytes;
  }

  /** Counts the bytes until the result is called, the response ends or the client is given up. */
  private follow(
    reply: FastifyReply,
    bytes: number,
    reserved: Release | undefined,
    onEnd?: () => void,
  ): Release {
    const { socket } = reply.request;
    const orgId = chargedOrgOf(reply.request);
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
    // The server closes a socket that times out. Any progress in writing restarts that time.
    socket.once('close', end).setTimeout(clientIdleMs);
    if (socket.destroyed) end();
    return end;
  }

  /** Gives up the oldest responses, beginning with those of the org that needs the room. */
  private makeRoom(orgId: string, bytes: number): void {
    const hasRoom = (): boolean => this.budget.reserved + bytes <= MOST_UNREAD_BYTES;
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
