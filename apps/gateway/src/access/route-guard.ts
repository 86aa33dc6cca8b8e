import { setImmediate as nextTurn } from 'node:timers/promises';
import { api, ok, refuse, type Result } from '@millrace/contracts';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ROLE, ROUTE } from '../http/call';
import { unwrap } from '../http/problems';
import { bytesOf, readBody, readFiles, readId, validate } from '../http/read-request';
import { Callers } from './callers';
import { isOpenToAll } from './gate';

const SLOW_TO_PARSE_BYTES = 1024 * 1024;

/** A misspelt filter is refused: it would otherwise list everything. */
const QUERIES = new Map(
  Object.values<api.Route>(api.routes).map((route) => [
    route,
    z.strictObject({ ...route.query?.shape, org_id: z.string().optional() }),
  ]),
);

/** Checks the caller's role, and turns a request to the API into a `Call`. */
@Injectable()
export class RouteGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly callers: Callers,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    if (isOpenToAll(request)) return true;
    const handler = context.getHandler();
    unwrap(checkRole(request.identity, this.reflector.get(ROLE, handler)));
    const route = this.reflector.get<api.Route | undefined>(ROUTE, handler);
    if (route) request.call = await this.read(request, route);
    return true;
  }

  private async read(request: FastifyRequest, route: api.Route): Promise<unknown> {
    const id = readId(Object.values(request.params as Record<string, string>)[0] ?? '');
    const given = Object.entries(request.query as object).filter(([, value]) => value !== '');
    const { org_id: queryOrg, ...query } = unwrap(
      validate(QUERIES.get(route) ?? z.never(), Object.fromEntries(given), 'The query'),
    );

    const form = route.consumes && unwrap(await readFiles(request, route));
    const body = route.body && !form ? readBody(request, route.body) : undefined;
    // Other requests get a turn between the parsing of a large body and the work on it.
    if (bytesOf(request).length > SLOW_TO_PARSE_BYTES) await nextTurn();
    const bodyOrg = (form?.fields ?? (body as { org_id?: string } | undefined))?.org_id;
    const caller = unwrap(await this.callers.of(request, bodyOrg ?? queryOrg, form?.files));
    return { caller, orgId: caller.orgId, id, body, query, files: form?.files, request };
  }
}

function checkRole(
  identity: api.Identity | undefined,
  needed: api.Route['role'] = 'root',
): Result<null> {
  if (identity?.org_id === null) return ok(null);
  if (needed === 'root') {
    return refuse('forbidden', 'ROLE_TOO_LOW', 'Only the admin key may do this.');
  }
  if (identity && api.roles.indexOf(identity.role) >= api.roles.indexOf(needed)) return ok(null);
  return refuse(
    'forbidden',
    'ROLE_TOO_LOW',
    `This needs the role ${needed}, and the key has ${identity?.role}.`,
  );
}
