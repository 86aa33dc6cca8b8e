import type { FastifyRequest } from 'fastify';

/** The org whose share of memory a request uses. The body cannot say: it may not have been read. */
export function chargedOrgOf({ identity, query, params }: FastifyRequest): string {
  const named =
    (query as { org_id?: unknown } | null)?.org_id ?? (params as { org?: unknown })?.org;
  return identity?.org_id ?? (typeof named === 'string' && named !== '' ? named : 'default');
}
