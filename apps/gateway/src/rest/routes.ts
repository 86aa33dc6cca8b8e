import { api } from '@millrace/contracts';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { sendError } from '../http/problems';
import type { Responses } from '../http/responses';
import type { RouteName } from '../operations/operation';
import { readInput } from './read-input';
import { isChunked, sendChunks } from './send-chunks';

/** Registers every route of our API. Each one calls the operation of the same name. */
export function serveRestApi(fastify: FastifyInstance, responses: Responses, log: Logger): void {
  for (const [name, route] of Object.entries<api.Route>(api.routes)) {
    fastify.route({
      method: route.method,
      url: api.API_PREFIX + route.path,
      handler: (request, reply) => {
        callOperation(name as RouteName, route, request)
          .then((output) =>
            isChunked(output)
              ? sendChunks(withContentType(reply, route), output, responses)
              : send(reply, route, output),
          )
          .catch((error: unknown) => sendError(reply, error, log));
      },
      errorHandler: (error, _request, reply) => sendError(reply, error, log),
    });
  }
}

async function callOperation(
  name: RouteName,
  route: api.Route,
  request: FastifyRequest,
): Promise<unknown> {
  // A caller whose role is too low is refused before the body is parsed.
  request.active.authorize(route.role);
  return request.active.call(name, await readInput(request, route));
}

function send(reply: FastifyReply, route: api.Route, output: unknown): void {
  // A file such as a model is the user's text, so a browser must not run scripts in it.
  if (route.produces) reply.header('content-security-policy', "sandbox; default-src 'none'");
  withContentType(reply, route)
    .status(statusOf(route, output))
    .send(route.answer ? output : undefined);
}

/** The answer to a dry run has no id, because nothing was created. */
function statusOf({ status, dryRunStatus }: api.Route, output: unknown): number {
  return dryRunStatus && !(output as { id?: string }).id ? dryRunStatus : status;
}

function withContentType(reply: FastifyReply, { produces }: api.Route): FastifyReply {
  return produces ? reply.type(`${produces}; charset=utf-8`) : reply;
}
