import { STATUS_CODES } from 'node:http';
import {
  type api,
  limits,
  type Problem,
  type ProblemKind,
  type Refusal,
  refuse,
  type Result,
  toFaultResponse,
} from '@millrace/contracts';
import { refusalFor, Telemetry } from '@millrace/platform';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { Logger } from 'pino';

const STATUS: Record<ProblemKind, number> = {
  malformed: 400,
  unauthenticated: 401,
  forbidden: 403,
  notFound: 404,
  conflict: 409,
  tooLarge: 413,
  unprocessable: 422,
  overloaded: 429,
  internal: 500,
  unavailable: 503,
};

/** Carries a refusal out of a handler, to become its answer. */
export class Refused extends Error {
  constructor(readonly refusal: Refusal) {
    super(refusal.problem.message);
  }
}

export function invalidRequest(message: string): Refusal {
  return refuse('malformed', 'INVALID_REQUEST', message);
}

export function requestTooLarge(): Refusal {
  const message = `A request may hold ${limits.requestBytes / 2 ** 20} MiB. Send less at once.`;
  return refuse('tooLarge', 'REQUEST_TOO_LARGE', message);
}

export function tooMuchData(): Refusal {
  const message = 'This server holds all the data that it has memory for. Try again shortly.';
  return refuse('overloaded', 'OVERLOADED', message);
}

export function unwrap<T>(result: Result<T>): T {
  if (!result.ok) throw new Refused(result);
  return result.value;
}

export function detailsOf({ kind, code, message, faults }: Problem): api.ProblemDetails {
  const status = STATUS[kind];
  return {
    status,
    code,
    title: STATUS_CODES[status] ?? 'Error',
    detail: message,
    errors: faults?.map(toFaultResponse),
  };
}

export function problemOf(error: unknown, log: Logger): Problem {
  return (error instanceof Refused ? error.refusal : translate(error, log)).problem;
}

/** Fastify and Nest refuse some requests themselves, each in a form of its own. */
function translate(error: unknown, log: Logger): Refusal {
  const { message, statusCode = 500 } = error as Error & { statusCode?: number };
  const status = error instanceof HttpException ? error.getStatus() : statusCode;
  if (status === 404) {
    return refuse('notFound', 'ROUTE_NOT_FOUND', 'There is no such route. /docs lists them.');
  }
  return status >= 400 && status < 500 ? invalidRequest(message) : refusalFor(log, error);
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  reply.send(problemBody(reply, problem));
}

/** Sets the status and the headers for a problem, and gives its body. */
export function problemBody(reply: FastifyReply, problem: Problem): Buffer {
  const details = detailsOf(problem);
  if (problem.kind === 'overloaded' || problem.kind === 'unavailable') {
    reply.header('retry-after', '1');
  }
  if (problem.kind === 'unauthenticated') reply.header('www-authenticate', 'Bearer');
  // Camunda 7's tools read these two.
  const extra = reply.request.url.startsWith('/engine-rest') && {
    type: details.code,
    message: details.detail,
  };
  reply.status(details.status).type('application/problem+json');
  // As bytes, to which Fastify adds no charset.
  return Buffer.from(JSON.stringify({ ...details, ...extra }));
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly telemetry: Telemetry) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    sendProblem(reply, problemOf(error, this.telemetry.log.child({ requestId: reply.request.id })));
  }
}
