import type { Client, Instance, List, SearchFilter } from '@millrace/client';
import type { Place } from '../shell/location';
import { readConditions } from './query-text';

export const STATES = [
  'active',
  'suspended',
  'completed',
  'cancelled',
  'terminated',
  'failed',
] as const;

export const TEXT_FIELDS = {
  process_key: 'Process key',
  element_id: 'Token at element',
  incident_code: 'Incident code',
  id_contains: 'Id contains',
} as const;

export const TIME_FIELDS = {
  started_after: 'Started after',
  started_before: 'Started before',
  ended_after: 'Ended after',
  ended_before: 'Ended before',
} as const;

/** The fields that the plain list knows too. */
const LISTED = [
  'process_key',
  'definition_id',
  'state',
  'business_key',
  'parent_id',
  'has_incident',
];

/** The filter that an address holds. It throws an error for the user. */
export function filterOf(params: Place['params']): SearchFilter {
  const texts = Object.keys(TEXT_FIELDS).map((name) => [name, params[name]]);
  const times = Object.keys(TIME_FIELDS).map((name) => [name, toInstant(params[name])]);
  const filter = {
    ...Object.fromEntries([...texts, ...times]),
    state: STATES.find((state) => state === params.state),
    business_key: params.business_key,
    parent_id: params.parent_id,
    has_incident: params.has_incident ? true : undefined,
    variables: params.where?.trim() ? readConditions(params.where) : undefined,
  };
  return Object.fromEntries(Object.entries(filter).filter(([, value]) => value !== undefined));
}

/** A time field has the browser's time zone. */
function toInstant(local: string | undefined): string | undefined {
  if (local === undefined) return undefined;
  return Number.isNaN(Date.parse(local)) ? local : new Date(local).toISOString();
}

/** A simple filter uses the plain list, which also works without the history service. */
export function findInstances(
  client: Client,
  filter: SearchFilter,
  page: { limit: number; cursor?: string; order?: 'asc' | 'desc' },
): PromiseLike<List<Instance>> {
  if (Object.keys(filter).some((name) => !LISTED.includes(name))) {
    return client.searchInstances({ filter, ...page });
  }
  return client.listInstances({
    ...filter,
    business_key: filter.business_key?.toString(),
    ...page,
  });
}
