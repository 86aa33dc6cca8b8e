import { stringifyJson } from '@millrace/feel';
import { Telemetry } from '@millrace/platform';
import {
  applyDecorators,
  type ArgumentsHost,
  Catch,
  Controller,
  createParamDecorator,
  type ExceptionFilter,
  UseFilters,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { detailsOf, problemOf } from '../http/problems';
import { readId } from '../http/read-request';

export function sendJson(reply: FastifyReply, value: unknown, status = 200): void {
  sendJsonBytes(reply, Buffer.from(stringifyJson(value)), status);
}

/** As bytes, to which Fastify adds no charset: with one, Camunda's client does not parse. */
export function sendJsonBytes(reply: FastifyReply, json: Buffer, status = 200): void {
  reply.status(status).type('application/json').send(json);
}

/** A parameter of the path that is an id or a key. */
export const Name = createParamDecorator((parameter: string, context): string => {
  const { params } = context.switchToHttp().getRequest<{ params: Record<string, string> }>();
  return readId(params[parameter] ?? '');
});

/** Camunda addresses a named engine as `/engine/NAME`. Here that names an org. */
export function orgInPath(request: FastifyRequest): string | undefined {
  return (request.params as { org?: string }).org;
}

export function tenantOf(orgId: string): string | null {
  return orgId === 'default' ? null : orgId;
}

@Catch()
class CamundaErrorFilter implements ExceptionFilter {
  constructor(private readonly telemetry: Telemetry) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const log = this.telemetry.log.child({ requestId: reply.request.id });
    const { status, code, detail } = detailsOf(problemOf(error, log));
    if (status === 429 || status === 503) reply.header('retry-after', '1');
    // Camunda answers 400 to the wrong worker, and to a model at fault.
    sendJson(
      reply,
      { type: code, message: detail },
      status === 409 || status === 422 ? 400 : status,
    );
  }
}

export function CamundaController(): ClassDecorator {
  return applyDecorators(
    Controller(['engine-rest', 'engine-rest/engine/:org']),
    UseFilters(CamundaErrorFilter),
  );
}
