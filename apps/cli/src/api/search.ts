import type { SearchFilter } from '@millrace/client';
import { printJson, printTable, shorten } from '../output';
import { withClient } from './connection';
import type { FilterOptions } from './filter-options';
import { LARGEST_PAGE, printInstances } from './instances';
import type { ServerOptions } from './options';
import { jsonOrText } from './variables';

export interface SearchOptions extends ServerOptions, FilterOptions {
  limit: number;
}

export interface IncidentsOptions extends ServerOptions {
  process?: string;
}

export function toFilter(options: FilterOptions): SearchFilter {
  return {
    process_key: options.process,
    definition_id: options.definition,
    state: options.state,
    business_key: options.businessKey,
    has_incident: options.incidents,
    incident_code: options.incidentCode,
    element_id: options.element,
    parent_id: options.parent,
    ids: options.id,
    id_contains: options.idContains,
    started_after: options.startedAfter,
    started_before: options.startedBefore,
    ended_after: options.endedAfter,
    ended_before: options.endedBefore,
    variables: options.where?.map(({ name, op, value }) => ({
      name,
      op,
      value: jsonOrText(value),
    })),
  };
}

export function runSearch(options: SearchOptions): Promise<void> {
  return withClient(options, (client) => {
    const limit = Math.min(options.limit, LARGEST_PAGE);
    const listing = client.searchInstances({ filter: toFilter(options), order: 'desc', limit });
    return printInstances(listing, options);
  });
}

export function runIncidents(options: IncidentsOptions): Promise<void> {
  return withClient(options, async (client) => {
    const items = await client.listIncidentGroups({ process_key: options.process }).all();
    if (options.json) return printJson({ items, total: items.length });
    if (items.length === 0) return console.error('No open incidents.');
    const rows = items.map(({ count, process_key, element_id, code, example }) => [
      ...[count, process_key, element_id, code],
      shorten(example.message, 100),
    ]);
    printTable([['COUNT', 'PROCESS', 'ELEMENT', 'CODE', 'EXAMPLE'], ...rows]);
  });
}
