import { type api, type InstanceSelection, PROJECTOR_KEY, subjects } from '@millrace/contracts';
import { fromJson, importJson, kindOf } from '@millrace/feel';
import type { Handlers } from '../operation';
import { invalidRequest, Refused, unwrap } from '../refusals';
import { readTime } from '../time';

const ORDERED_KINDS = new Set(['number', 'string', 'date', 'time', 'date and time']);

export const searchHandlers = {
  searchInstances: ({ orgId, body: { filter = {}, limit, cursor, order } }, { services }) => {
    const request = { orgId, filter: readFilter(filter), page: { limit, cursor, order } };
    return services.call(subjects.searchInstances, request, PROJECTOR_KEY);
  },

  listIncidentGroups: ({ orgId, query }, { services }) =>
    services.call(subjects.listIncidentGroups, { orgId, filter: query }),
} satisfies Partial<Handlers>;

export function readFilter(filter: api.SearchFilter): InstanceSelection {
  return {
    ...filter,
    started_after: readTime('filter.started_after', filter.started_after),
    started_before: readTime('filter.started_before', filter.started_before),
    ended_after: readTime('filter.ended_after', filter.ended_after),
    ended_before: readTime('filter.ended_before', filter.ended_before),
    variables: filter.variables?.map(({ name, op = 'eq', value: given }, index) => {
      const field = `filter.variables[${index}].value`;
      if (given === undefined) throw new Refused(invalidRequest(`${field} is missing.`));
      const value = unwrap(importJson(given));
      if (/^[gl]te?$/.test(op) && !ORDERED_KINDS.has(kindOf(fromJson(value)))) {
        throw new Refused(
          invalidRequest(`${field}: "${op}" needs a number, a text, a date or a time.`),
        );
      }
      return { name, op, value };
    }),
  };
}
