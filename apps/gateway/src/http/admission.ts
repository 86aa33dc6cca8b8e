import type { Refusal } from '@millrace/contracts';
import { isBearerOf, type Telemetry } from '@millrace/platform';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { GatewaySettings } from '../gateway-settings';
import type { ActiveRequest } from '../operations/active-request';
import type { Operations } from '../operations/operations';
import { refuseIfForeign } from './loopback';
import { sendProblem } from './problems';
import { HttpRequestOptions } from './request-options';

declare module 'fastify' {
  interface FastifyRequest {
    /** This request in the operations layer. It is admitted, unless the route is public. */
    active: ActiveRequest;
    /** It asks for /metrics with the metrics key, and so needs no other. */
    isScrape: boolean;
  }
}

/** Route patterns, so that the spelling of the URL does not matter. `/*` is the console's files. */
const PUBLIC_ROUTES = new Set(['/health/live', '/health/ready', '/*']);

/** The readiness probe is answered even when the gateway has reached its limit of open requests. */
const HEADROOM_FOR_PROBES = 100;

export function isPublicRoute(request: FastifyRequest): boolean {
  const route = request.routeOptions.url ?? '';
  // A browser cannot send a key when it opens a page. This one holds no data, and sends the key itself.
  if (route === '/docs') return request.headers.accept?.includes('text/html') ?? false;
  return request.isScrape || PUBLIC_ROUTES.has(route);
}

/** Admits or refuses each request before its body is read, and records its duration. */
export class Admission {
  constructor(
    private readonly operations: Operations,
    private readonly settings: GatewaySettings,
    private readonly telemetry: Telemetry,
  ) {}

  attach(fastify: FastifyInstance): void {
    fastify.decorateRequest('active');
    fastify.decorateRequest('isScrape', false);
    fastify.addHook('onRequest', async (request, reply) => {
      this.open(request, reply);
      const refusal = (await this.admit(request)) ?? this.checkOrigin(request);
      if (!refusal) return undefined;
      sendProblem(reply, refusal.problem);
      return reply;
    });
  }

  private open(request: FastifyRequest, reply: FastifyReply): void {
    const started = performance.now();
    request.active = this.operations.open(new HttpRequestOptions(request, reply));
    reply.header('x-request-id', request.id).header('x-content-type-options', 'nosniff');
    reply.raw.once('close', () => {
      request.active.close();
      // The label is the route's pattern, because the URL may hold any text.
      const labels = {
        route: `${request.method} ${request.routeOptions.url ?? 'unknown'}`,
        status: reply.statusCode,
      };
      const seconds = (performance.now() - started) / 1000;
      this.telemetry.httpSeconds.observe(labels, seconds);
      this.telemetry.log.debug(
        { ...labels, requestId: request.id, actor: request.active.identity?.actor, seconds },
        'Served',
      );
    });
  }

  private admit(request: FastifyRequest): Promise<Refusal | undefined> | Refusal | undefined {
    if (request.routeOptions.url === '/metrics') {
      request.isScrape = isBearerOf(this.settings.metricsKey, request.headers.authorization);
    }
    // An unknown path under /api/ matches `/*`, but only a caller with a key gets the 404 for it.
    if (request.url.startsWith('/api/') || !isPublicRoute(request)) return request.active.admit();
    const route = request.routeOptions.url;
    if (route === '/health/live') return undefined;
    return this.operations.limits.refuseIfBusy(route === '/health/ready' ? HEADROOM_FOR_PROBES : 0);
  }

  private checkOrigin(request: FastifyRequest): Refusal | undefined {
    return this.settings.adminKey ? undefined : refuseIfForeign(request.headers);
  }
}
