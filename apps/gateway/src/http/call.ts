import { api, type Caller } from '@millrace/contracts';
import {
  applyDecorators,
  createParamDecorator,
  HttpCode,
  RequestMapping,
  RequestMethod,
  SetMetadata,
} from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by the gate, on every route that is not open to all. */
    identity?: api.Identity;
    call?: unknown;
    /** The context of the request's span, while tracing is on. */
    traceparent?: string;
  }
}

type Parsed<Schema> = Schema extends z.ZodType ? z.output<Schema> : undefined;
type RouteOf<Name extends keyof api.Routes> = api.Routes[Name] & {
  body?: unknown;
  query?: unknown;
};

export interface UploadedFile {
  name: string;
  bytes: Uint8Array;
}

/** A request that is allowed, and whose parts have passed its route's schemas. */
export interface Call<Name extends keyof api.Routes> {
  caller: Caller;
  orgId: string;
  /** The one parameter of the path, if it has one. */
  id: string;
  body: Parsed<RouteOf<Name>['body']>;
  query: Parsed<RouteOf<Name>['query']>;
  /** In place of `body`, where a route takes other media than JSON and got them. */
  files?: UploadedFile[];
  request: FastifyRequest;
}

export const ROUTE = Symbol('route');
export const ROLE = Symbol('role');

/** The lowest role that may use a route. A route that declares none is the admin key's alone. */
export function Requires(role: api.Route['role']): MethodDecorator {
  return SetMetadata(ROLE, role);
}

/** Makes a method the handler of a route of the API. */
export function Serves(name: keyof api.Routes): MethodDecorator {
  const route: api.Route = api.routes[name];
  return applyDecorators(
    RequestMapping({ path: api.API_PREFIX + route.path, method: RequestMethod[route.method] }),
    HttpCode(route.status),
    Requires(route.role),
    SetMetadata(ROUTE, route),
  );
}

export const Input = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest<FastifyRequest>().call,
);
