import { type Refusal, refuse } from '@millrace/contracts';
import { Telemetry } from '@millrace/platform';
import { Injectable } from '@nestjs/common';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { GatewaySettings } from '../gateway-settings';
import { sendProblem } from '../http/problems';
import { ANONYMOUS, Identities } from './identities';
import { refuseIfForeign } from './loopback';

/** By the route that matched, however the URL was spelt. The last one is the console's files. */
const OPEN_ROUTES = new Set(['/health/live', '/health/ready', '/*']);

/** Readiness is answered even while the gateway has all the requests it can take. */
const ROOM_FOR_PROBES = 100;

export function isOpenToAll(request: FastifyRequest): boolean {
  return OPEN_ROUTES.has(request.routeOptions.url ?? '');
}

/** Lets a request in or not, before its body is read. */
@Injectable()
export class Gate {
  private openRequests = 0;
  private isClosing = false;

  constructor(
    private readonly settings: GatewaySettings,
    private readonly identities: Identities,
    private readonly telemetry: Telemetry,
  ) {}

  watch(fastify: FastifyInstance): void {
    fastify.decorateRequest('identity');
    fastify.decorateRequest('call');
    fastify.addHook('onRequest', async (request, reply) => {
      this.follow(request, reply);
      const refusal = this.refuseIfBusy(request) ?? (await this.admit(request));
      if (!refusal) return undefined;
      sendProblem(reply, refusal.problem);
      return reply;
    });
  }

  close(): void {
    this.isClosing = true;
  }

  private follow(request: FastifyRequest, reply: FastifyReply): void {
    const started = performance.now();
    this.openRequests++;
    reply.header('x-request-id', request.id).header('x-content-type-options', 'nosniff');
    reply.raw.once('close', () => {
      this.openRequests--;
      // The route's pattern and not the URL, which may hold anything.
      const labels = {
        route: `${request.method} ${request.routeOptions.url ?? 'unknown'}`,
        status: reply.statusCode,
      };
      const seconds = (performance.now() - started) / 1000;
      this.telemetry.httpSeconds.observe(labels, seconds);
      this.telemetry.log.debug(
        { ...labels, requestId: request.id, actor: request.identity?.actor, seconds },
        'Served',
      );
    });
  }

  private refuseIfBusy(request: FastifyRequest): Refusal | undefined {
    if (request.routeOptions.url === '/health/live') return undefined;
    if (this.isClosing) {
      return refuse('unavailable', 'STOPPING', 'This server is stopping. Try again shortly.');
    }
    const extra = request.routeOptions.url === '/health/ready' ? ROOM_FOR_PROBES : 0;
    if (this.openRequests <= this.settings.maxOpenRequests + extra) return undefined;
    return refuse('overloaded', 'OVERLOADED', 'Too many requests are open. Try again shortly.');
  }

  private async admit(request: FastifyRequest): Promise<Refusal | undefined> {
    if (!this.settings.adminKey) {
      request.identity = ANONYMOUS;
      return refuseIfForeign(request.headers);
    }
    // A path that is nothing says so only to one who has a key.
    if (isOpenToAll(request) && !request.url.startsWith('/api/')) return undefined;
    const identity = await this.identities.identify(request.headers.authorization);
    if (!identity.ok) return identity;
    request.identity = identity.value;
    return undefined;
  }
}
