import type { InstanceSelection } from '@millrace/contracts';
import { ofStream } from '@millrace/store';
import { elementTerm, overflowTerm, variableTerm } from '../terms';
import { Parameters } from './parameters';
import { conditionOn } from './variable-condition';

const EQUAL = ['process_key', 'definition_id', 'state', 'business_key', 'parent_id'] as const;

const TIMES = {
  started_after: 'started_at >',
  started_before: 'started_at <',
  ended_after: 'ended_at >',
  ended_before: 'ended_at <',
} as const;

export interface Selected {
  /** A query for the `id` and `seq` of the selected instances, in no order. */
  text: string;
  parameters: Parameters;
  /** Whether the query finds its rows through the search index, and so cannot stop early. */
  usesTerms: boolean;
}

/** The other conditions are on tables that each commit writes, so they are always up to date. */
export function needsReadModels({ variables = [], element_id }: InstanceSelection): boolean {
  return variables.length > 0 || element_id !== undefined;
}

export function selectInstances(orgId: string, filter: InstanceSelection): Selected {
  const parameters = new Parameters();
  const onInstance = instanceConditions(orgId, filter, parameters).join(' AND ');
  const instances = `SELECT instances.id, seq FROM instances WHERE ${onInstance}`;
  if (!needsReadModels(filter)) return { text: instances, parameters, usesTerms: false };

  const onHistory = (filter.variables ?? []).map((each) => conditionOn(each, parameters));
  if (filter.element_id !== undefined) {
    onHistory.push(`history.element_ids ? ${parameters.add(filter.element_id, 'text')}`);
  }
  const isNarrow = filter.ids ?? filter.business_key ?? filter.parent_id;
  const onTerms = isNarrow === undefined ? termConditions(orgId, filter, parameters) : [];
  if (onTerms.length === 0) {
    const text = `${instances} AND EXISTS (SELECT FROM history_streams AS history
      WHERE history.id = instances.id AND ${onHistory.join(' AND ')})`;
    return { text, parameters, usesTerms: false };
  }
  // The planner cannot estimate how rare a term is, and might go through all instances instead.
  // `OFFSET 0` makes it begin with the index, and look up the instance of each candidate.
  const text = `SELECT instance.* FROM (SELECT id FROM history_streams AS history
      WHERE ${[...onTerms, ...onHistory].join(' AND ')} OFFSET 0) AS candidate,
    LATERAL (${instances} AND instances.id = candidate.id OFFSET 0) AS instance`;
  return { text, parameters, usesTerms: true };
}

function instanceConditions(orgId: string, filter: InstanceSelection, given: Parameters): string[] {
  const org = given.add(orgId, 'text');
  const conditions = [`org_id = ${org}`];
  for (const column of EQUAL) {
    const value = filter[column];
    if (value !== undefined) conditions.push(`${column} = ${given.add(value, 'text')}`);
  }
  for (const [field, comparison] of Object.entries(TIMES)) {
    const time = filter[field as keyof typeof TIMES];
    if (time !== undefined) conditions.push(`${comparison} ${given.add(time, 'bigint')}`);
  }
  const { has_incident, incident_code, ids, id_contains, element_id } = filter;
  if (has_incident !== undefined) {
    conditions.push(has_incident ? 'has_incident' : 'NOT has_incident');
  }
  if (incident_code !== undefined) {
    // `OFFSET 0` makes it look up each instance's incidents, however few the planner expects.
    conditions.push(`has_incident AND EXISTS (SELECT FROM incidents
      WHERE ${ofStream('incidents.id', 'instances.id')} AND code = ${given.add(incident_code, 'text')} OFFSET 0)`);
  }
  if (ids) conditions.push(`instances.id = ANY (${given.add(ids, 'text[]')})`);
  if (id_contains !== undefined) {
    conditions.push(`strpos(instances.id, ${given.add(id_contains.toLowerCase(), 'text')}) > 0`);
  }
  // An instance that is cancelled in quarantine ends without an event that removes its tokens.
  if (element_id !== undefined) conditions.push('ended_at IS NULL');
  return conditions;
}

function termConditions(orgId: string, filter: InstanceSelection, given: Parameters): string[] {
  const anyOf = (terms: number[]): string => `history.terms && ${given.add(terms, 'integer[]')}`;
  const conditions = (filter.variables ?? []).flatMap(({ name, op, value }) => {
    const term = op === 'eq' ? variableTerm(orgId, name, value) : undefined;
    return term === undefined ? [] : anyOf([term, overflowTerm(orgId)]);
  });
  if (filter.element_id !== undefined) {
    conditions.push(anyOf([elementTerm(orgId, filter.element_id)]));
  }
  return conditions;
}
