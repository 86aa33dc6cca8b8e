import 'reflect-metadata';
import type { Bus } from '@millrace/bus';
import { limits } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import { newId, type Running, type Telemetry } from '@millrace/service';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import { Gate } from './access/gate';
import { Doorbell } from './api/doorbell';
import { GatewayModule } from './gateway.module';
import type { GatewaySettings } from './gateway-settings';
import { problemOf, sendProblem } from './http/problems';
import { serveAssets } from './site/assets';

const REQUEST_ID = /^[\w.:-]{1,100}$/;

/** The gateway holds no state and has no database: all that it knows, it asks over the bus. */
export async function startGateway(
  bus: Bus,
  telemetry: Telemetry,
  settings: GatewaySettings,
): Promise<Running> {
  const adapter = new FastifyAdapter({
    bodyLimit: limits.requestBytes,
    routerOptions: { maxParamLength: 4096 },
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

  const fastify = adapter.getInstance();
  // Each route reads the bytes itself: no digit is rounded, and no file is decoded by guess.
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );
  fastify.setReplySerializer((payload) => stringifyJson(payload));
  app.get(Gate).watch(fastify);
  await serveAssets(fastify, settings.assets);

  await app.listen(settings.port, settings.host);
  return {
    close: async () => {
      app.get(Gate).close();
      app.get(Doorbell).close();
      // A kept-alive connection would otherwise stay open after its last answer.
      const sweep = setInterval(() => fastify.server.closeIdleConnections(), 50);
      await app.close().finally(() => clearInterval(sweep));
    },
  };
}
