import 'reflect-metadata';
import type { Socket } from 'node:net';
import type { Bus } from '@millrace/bus';
import { stringifyJson } from '@millrace/feel';
import { newId, type Running, type Telemetry } from '@millrace/platform';
import { isTracing } from '@millrace/tracing';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import type { GatewaySettings } from './gateway-settings';
import { GatewayModule } from './gateway.module';
import { HttpAdapter } from './http/adapter';
import { Admission } from './http/admission';
import { watchIdleConnections } from './http/idle-connections';
import { problemOf, sendProblem } from './http/problems';
import { readBodiesAsBytes } from './http/request-bodies';
import { Responses } from './http/responses';
import { traceRequests } from './http/trace-requests';
import { UnreadResponses } from './http/unread-responses';
import { SelectivelyUpgraded, WebSockets } from './multiplex/web-sockets';
import { Operations } from './operations/operations';
import { serveRestApi } from './rest/routes';
import { serveAssets } from './site/assets';

const REQUEST_ID = /^[\w.:-]{1,100}$/;

/** The gateway has no state and no database. It gets all its data from the services over the bus. */
export async function startGateway(
  bus: Bus,
  telemetry: Telemetry,
  settings: GatewaySettings,
): Promise<Running> {
  const adapter = new HttpAdapter({
    routerOptions: { maxParamLength: 4096 },
    http: { IncomingMessage: SelectivelyUpgraded },
    requestTimeout: 120_000,
    return503OnClosing: false,
    genReqId: ({ headers }: { headers: Record<string, unknown> }) => {
      const given = headers['x-request-id'];
      return typeof given === 'string' && REQUEST_ID.test(given) ? given : newId();
    },
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) =>
      sendProblem(reply, problemOf(error, telemetry.log)),
  });
  const module = GatewayModule.with(bus, telemetry, settings);
  const options = { logger: false, bodyParser: false, abortOnError: false } as const;
  const app = await NestFactory.create<NestFastifyApplication>(module, adapter, options);

  const operations = new Operations(bus, settings);
  const unread = new UnreadResponses(settings.clientIdleMs);
  const responses = new Responses(unread, settings);
  const webSockets = new WebSockets(operations, unread, settings, telemetry);
  const fastify = adapter.getInstance();
  fastify.setReplySerializer((payload) => stringifyJson(payload));
  if (isTracing()) traceRequests(fastify);
  new Admission(operations, settings, telemetry).attach(fastify);
  readBodiesAsBytes(fastify);
  responses.attach(fastify);
  serveRestApi(fastify, responses, telemetry.log);
  await serveAssets(fastify, settings.assets);

  fastify.server.on(
    'upgrade',
    (request, socket, head) => void webSockets.upgrade(request, socket as Socket, head),
  );

  const closeIdleConnections = watchIdleConnections(fastify.server);
  await app.listen(settings.port, settings.host);
  return {
    close: async () => {
      operations.close();
      // A kept-alive connection would otherwise stay open after its last response.
      const sweep = setInterval(closeIdleConnections, 50);
      await Promise.all([webSockets.close(), app.close()]).finally(() => clearInterval(sweep));
    },
  };
}
