import { api, refuse } from '@millrace/contracts';
import type { RouteName } from '../operations/operation';
import { invalidRequest, Refused } from '../operations/refusals';

export interface FoundRoute {
  name: RouteName;
  route: api.Route;
  /** The parameter of the path. */
  id?: string;
}

const ROUTES = new Map(
  Object.entries<api.Route>(api.routes).map(([name, route]): [string, FoundRoute] => [
    `${route.method} ${route.path.replace(/:\w+/, ':')}`,
    { name: name as RouteName, route },
  ]),
);

/** Finds the route of our API for a call that did not pass the HTTP server's router. */
export function findRoute(method: string, path: string): FoundRoute {
  const exact = ROUTES.get(`${method} ${path}`);
  if (exact && !path.includes(':')) return exact;
  const segments = path.split('/');
  for (const [index, segment] of segments.slice(0, 4).entries()) {
    const found = ROUTES.get(`${method} ${segments.with(index, ':').join('/')}`);
    if (found) return { name: found.name, route: found.route, id: decode(segment) };
  }
  const message = 'There is no such route. /docs lists them.';
  throw new Refused(refuse('notFound', 'ROUTE_NOT_FOUND', message));
}

/** Splits the target of a call into its path and its query. */
export function splitTarget(target: string): { path: string; query: Record<string, string> } {
  const mark = target.indexOf('?');
  if (mark < 0) return { path: target, query: {} };
  const query = Object.fromEntries(new URLSearchParams(target.slice(mark + 1)));
  return { path: target.slice(0, mark), query };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new Refused(invalidRequest('The path has an invalid escape.'));
  }
}
