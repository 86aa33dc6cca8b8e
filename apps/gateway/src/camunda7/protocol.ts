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
import type { FastifyReply } from 'fastify';
import { problemOf } from '../http/problems';
import { toProblemResponse } from '../operations/problem-response';
import { validateId } from '../operations/validate';

export function sendJson(reply: FastifyReply, value: unknown, status = 200): void {
  sendJsonBytes(reply, Buffer.from(stringifyJson(value)), status);
}

/**
 * Sends a buffer, because Fastify adds a charset for a string, and Camunda's client then does not
 * parse it.
 */
export function sendJsonBytes(reply: FastifyReply, json: Buffer, status = 200): void {
  reply.status(status).type('application/json').send(json);
}

/** A parameter of the path that is an id or a key. */
export const IdParam = createParamDecorator((parameter: string, context): string => {
  const { params } = context.switchToHttp().getRequest<{ params: Record<string, string> }>();
  return validateId(params[parameter] ?? '');
});

export function tenantOf(orgId: string): string | null {
  return orgId === 'default' ? null : orgId;
}

@Catch()
class CamundaErrorFilter implements ExceptionFilter {
  constructor(private readonly telemetry: Telemetry) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const log = this.telemetry.log.child({ requestId: reply.request.id });
    const { status, code, detail } = toProblemResponse(problemOf(error, log));
    if (status === 429 || status === 503) reply.header('retry-after', '1');
    // Camunda answers 400 if another worker holds the task, or if a model is invalid.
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
