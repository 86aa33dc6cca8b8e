import { isTracing, requestContext, type Span, startSpan } from '@millrace/tracing';
import type { FastifyInstance } from 'fastify';

declare module 'fastify' {
  interface FastifyRequest {
    /** The context of the request's span, if tracing is on. */
    traceparent?: string;
  }
}

/** Probes, metrics and the console's files are not traced. */
const TRACED_ROUTES = /^\/(api|engine-rest)\//;

/** Gives each request to the API a span, which continues the trace of its `traceparent` header. */
export function traceRequests(fastify: FastifyInstance): void {
  fastify.addHook('onRequest', (request, reply, done) => {
    // The span has the route's pattern, because the URL may hold users' data.
    const route = request.routeOptions.url ?? '';
    if (!TRACED_ROUTES.test(route)) return done();
    const parent = request.headers.traceparent?.toString();
    const span = startRequestSpan(request.method, route, request.id, parent);
    request.traceparent = span?.traceparent;
    reply.raw.once('close', () =>
      endRequestSpan(span, reply.raw.headersSent ? reply.statusCode : undefined),
    );
    done();
  });
  fastify.addHook('preHandler', (request, _reply, done) =>
    requestContext.run(request.traceparent, done),
  );
}

export function startRequestSpan(
  method: string,
  route: string,
  requestId: string,
  parent: string | undefined,
): Span | undefined {
  if (!isTracing()) return undefined;
  const attributes = {
    'http.request.method': method,
    'http.route': route,
    'millrace.request_id': requestId,
  };
  return startSpan(`${method} ${route}`, { kind: 'server', parent, attributes });
}

export function endRequestSpan(span: Span | undefined, status: number | undefined): void {
  const errorType = status !== undefined && status >= 500 ? String(status) : undefined;
  span?.end({ 'http.response.status_code': status }, errorType);
}
