import { type Problem, type Refusal, refuse } from '@millrace/contracts';
import { refusalFor, Telemetry } from '@millrace/platform';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { toProblemResponse } from '../operations/problem-response';
import { invalidRequest, Refused } from '../operations/refusals';

export function problemOf(error: unknown, log: Logger): Problem {
  return (error instanceof Refused ? error.refusal : translate(error, log)).problem;
}

/** Fastify and Nest refuse some requests themselves, each with its own type of error. */
function translate(error: unknown, log: Logger): Refusal {
  const { message, statusCode = 500 } = error as Error & { statusCode?: number };
  const status = error instanceof HttpException ? error.getStatus() : statusCode;
  if (status === 404) {
    return refuse('notFound', 'ROUTE_NOT_FOUND', 'There is no such route. /docs lists them.');
  }
  return status >= 400 && status < 500 ? invalidRequest(message) : refusalFor(log, error);
}

export function sendError(reply: FastifyReply, error: unknown, log: Logger): void {
  sendProblem(reply, problemOf(error, log.child({ requestId: reply.request.id })));
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  reply.send(prepareProblem(reply, problem));
}

/** Sets the status and the headers for a problem, and returns the body. */
export function prepareProblem(reply: FastifyReply, problem: Problem): Buffer {
  const details = toProblemResponse(problem);
  if (problem.kind === 'overloaded' || problem.kind === 'unavailable') {
    reply.header('retry-after', '1');
  }
  if (problem.kind === 'unauthenticated') reply.header('www-authenticate', 'Bearer');
  // Camunda 7's tools read these two fields.
  const extra = reply.request.url.startsWith('/engine-rest') && {
    type: details.code,
    message: details.detail,
  };
  reply.status(details.status).type('application/problem+json');
  // Fastify would add a charset to the content type of a string, but not of a buffer.
  return Buffer.from(JSON.stringify({ ...details, ...extra }));
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly telemetry: Telemetry) {}

  catch(error: unknown, host: ArgumentsHost): void {
    sendError(host.switchToHttp().getResponse<FastifyReply>(), error, this.telemetry.log);
  }
}
