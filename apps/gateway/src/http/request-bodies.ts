import { finished } from 'node:stream';
import { FairBudget, memoryLimits, parsedSizeOf, type Release } from '@millrace/capacity';
import { limits } from '@millrace/contracts';
import { Injectable } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { chargedOrgOf } from '../access/charged-org';
import { invalidRequest, Refused, requestTooLarge, tooMuchData } from './problems';

/** An org that has used up its share is refused at once. Any other may wait a moment for room. */
const PATIENCE = { forOwnOrgMs: 0, forOthersMs: 2000 };

/**
 * Reads the bodies of requests, and bounds the memory that they hold. A body counts against one
 * budget at a time, so that neither slow uploads nor long polls keep other requests from running.
 */
@Injectable()
export class RequestBodies {
  private readonly arriving = new FairBudget(memoryLimits.httpRequests);
  private readonly running = new FairBudget(memoryLimits.httpRequests);
  private readonly waiting = new FairBudget(memoryLimits.httpRequests);
  private readonly reservations = new WeakMap<FastifyRequest, Release>();

  /** Each route decodes the bytes itself: no digit is rounded, and no file is decoded by guess. */
  attach(fastify: FastifyInstance): void {
    fastify.removeAllContentTypeParsers();
    fastify.addContentTypeParser('*', (request: FastifyRequest) => this.read(request));
    // Not when the connection closes: the work goes on after its client has gone.
    fastify.addHook('onSend', (request, _reply, _payload, done) => {
      this.release(request);
      done();
    });
  }

  /** The handler must not keep anything large of the body after this. */
  release(request: FastifyRequest): void {
    this.reservations.get(request)?.();
    this.reservations.delete(request);
    request.body = undefined;
    request.call = undefined;
  }

  /** For a long poll: only `bytes` are kept while it waits. Says whether there is room for them. */
  keepWhileWaiting(request: FastifyRequest, bytes: number): boolean {
    this.release(request);
    return this.hold(request, this.waiting.tryReserve(chargedOrgOf(request), bytes));
  }

  private hold(request: FastifyRequest, release: Release | undefined): boolean {
    if (!release) return false;
    this.reservations.get(request)?.();
    this.reservations.set(request, release);
    return true;
  }

  private async read(request: FastifyRequest): Promise<Buffer> {
    const declared = Number(request.headers['content-length'] ?? 0);
    if (declared > limits.requestBytes) throw new Refused(requestTooLarge());
    // The first reservation only tests for room: a body that could not run now is not worth reading.
    await this.reserve(this.running, request, declared);
    await this.reserve(this.arriving, request, declared);
    const body = await this.receive(request, declared);
    // Text is searched far faster than a buffer, and Latin-1 has one character for each byte.
    await this.reserve(this.running, request, parsedSizeOf(body.toString('latin1')));
    return body;
  }

  private async reserve(budget: FairBudget, request: FastifyRequest, bytes: number): Promise<void> {
    const orgId = chargedOrgOf(request);
    const release =
      budget.tryReserve(orgId, bytes) ?? (await budget.reserve(orgId, bytes, PATIENCE));
    if (!this.hold(request, release)) throw new Refused(tooMuchData());
  }

  /** Into one buffer, since a list of tiny chunks would take many times their size. */
  private receive(request: FastifyRequest, declared: number): Promise<Buffer> {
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
          if (needed > buffer.length) buffer = this.grow(request, buffer, needed);
          length += chunk.copy(buffer, length);
        } catch (error) {
          stop(error);
        }
      };
      const stopWatching = finished(request.raw, (error) =>
        stop(error && new Refused(invalidRequest('The body broke off before its end.'))),
      );
      request.raw.on('data', append);
    });
  }

  /** A chunked body does not say how long it is. */
  private grow(request: FastifyRequest, buffer: Buffer, needed: number): Buffer {
    if (needed > limits.requestBytes) throw new Refused(requestTooLarge());
    const size = Math.min(Math.max(needed, 2 * buffer.length), limits.requestBytes);
    this.release(request);
    if (!this.hold(request, this.arriving.tryReserve(chargedOrgOf(request), size))) {
      throw new Refused(tooMuchData());
    }
    return Buffer.concat([buffer], size);
  }
}
