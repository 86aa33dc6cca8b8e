import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { bytesOf, idempotencyKeyOf, readJson, takeBytes } from '../http/read-request';
import { chooseOrg } from '../operations/access/orgs';
import type { IdempotencyScope } from '../operations/idempotency';
import type { Operation } from '../operations/operation';
import { unwrap } from '../operations/refusals';
import { validate } from '../operations/validate';

export function readBody<Body>(request: FastifyRequest, schema: z.ZodType<Body>): Body {
  return unwrap(validate(schema, unwrap(readJson(bytesOf(request))), 'The body'));
}

/** Camunda addresses a named engine as `/engine/NAME`. Here the name is an org's id. */
function orgInPath(request: FastifyRequest): string | undefined {
  return (request.params as { org?: string }).org;
}

/** The org that the request acts in. The operation checks that the caller may use it. */
export function orgOf(request: FastifyRequest, tenantId?: string): string {
  return chooseOrg(request.active.authorize('viewer'), tenantId || orgInPath(request));
}

export function idempotencyScopeOf(request: FastifyRequest): IdempotencyScope {
  return { path: request.routeOptions.url ?? '', parameters: request.params as object };
}

export function runOperation<Input, Output>(
  request: FastifyRequest,
  operation: Operation<Input, Output>,
  input: NoInfer<Input>,
): Promise<Output> {
  return request.active.run(operation, input, orgInPath(request), {
    key: idempotencyKeyOf(request),
    scope: idempotencyScopeOf(request),
    content: takeBytes(request),
  });
}
