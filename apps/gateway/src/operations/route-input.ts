import { api } from '@millrace/contracts';
import { z } from 'zod';
import type { IdempotencyScope } from './idempotency';
import { unwrap } from './refusals';
import type { UploadedFile } from './resources';
import { validate, validateId } from './validate';

/** The input of a route's operation, before it is validated. */
export interface RouteInput {
  /** The parameter of the route's path. */
  id?: string;
  query?: object;
  /** JSON data, with a `LongNumber` for each number that a double would round. */
  body?: unknown;
  /** Replaces `body`, for a route that accepts files. */
  files?: UploadedFile[];
  /** An `org_id` in the body takes precedence over this, and this over one in the query. */
  orgId?: string;
  idempotencyKey?: string;
  /** By default the path of the route. */
  idempotencyScope?: IdempotencyScope;
  /** The body as it was sent. A repeat with the same idempotency key must have the same. */
  content?: string | Uint8Array;
}

interface ValidInput {
  id: string;
  body: unknown;
  query: object;
  orgId: string | undefined;
}

const ROUTES = Object.values<api.Route>(api.routes);

/** Unknown parameters are refused, because a misspelt filter would otherwise list everything. */
const QUERY_SCHEMAS = new Map(
  ROUTES.map((route) => [
    route,
    z.strictObject({ ...route.query?.shape, org_id: z.string().optional() }),
  ]),
);

const PARAMETER_NAMES = new Map(ROUTES.map((route) => [route, api.pathParameterOf(route)?.name]));

export function validateInput(route: api.Route, input: RouteInput): ValidInput {
  const id = validateId(input.id ?? '');
  const parameters = Object.entries(input.query ?? {}).filter(([, value]) => value !== '');
  const { org_id: queryOrg, ...query } = unwrap(
    validate(QUERY_SCHEMAS.get(route) ?? z.never(), Object.fromEntries(parameters), 'The query'),
  );
  const { body: given = {} } = input;
  const hasFiles = route.consumes && input.files;
  const body =
    route.body && !hasFiles ? unwrap(validate(route.body, given, 'The body')) : undefined;
  const bodyOrg = (body as { org_id?: string } | undefined)?.org_id;
  return { id, body, query, orgId: bodyOrg ?? input.orgId ?? queryOrg };
}

/** The same for every protocol, so a call over HTTP can be repeated in process. */
export function idempotencyScopeOf(route: api.Route, id: string): IdempotencyScope {
  const name = PARAMETER_NAMES.get(route);
  return { path: api.API_PREFIX + route.path, parameters: name ? { [name]: id } : {} };
}
