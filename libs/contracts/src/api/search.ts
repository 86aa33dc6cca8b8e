import { z } from 'zod';
import { limits } from '../limits';
import { body, key, name, page, time } from './common';
import { describeUntyped, timeText } from './descriptions';
import { incident, instanceState } from './instances';

const MAX_IDS = 100_000;
const MAX_CONDITIONS = 20;

export const comparison = z.enum(['eq', 'neq', 'gt', 'gte', 'lt', 'lte', 'contains']);

const variableCondition = z
  .strictObject({
    name: name.describe('The name of a process variable, or a path such as `customer.email`.'),
    op: comparison
      .optional()
      .describe(
        'The comparison, by default `eq`. `contains` finds a part of a text or an item of a list.',
      ),
    value: z.unknown(),
  })
  .meta(describeUntyped({ value: 'The value to compare with. A number never equals a text.' }));

export const searchFilter = z.strictObject({
  process_key: name.optional().describe('Only the instances of this process, in any version.'),
  definition_id: name.optional().describe('Only the instances of this process version.'),
  state: instanceState.optional().describe('Only the instances in this state.'),
  business_key: key.optional().describe('Only the instances with this business key.'),
  has_incident: z
    .boolean()
    .optional()
    .describe('Only the instances that have an open incident (true), or that have none (false).'),
  incident_code: name
    .optional()
    .describe('Only the instances that have an open incident with this code.'),
  element_id: name.optional().describe('Only the instances that have a token at this element now.'),
  parent_id: name.optional().describe('Only the instances that this instance called.'),
  ids: z.array(name).max(MAX_IDS).optional().describe('Only these instances.'),
  id_contains: name.optional().describe('Only the instances whose id contains this text.'),
  started_after: time.optional().describe(timeText('Only those that started after this time.')),
  started_before: time.optional().describe(timeText('Only those that started before this time.')),
  ended_after: time.optional().describe(timeText('Only those that ended after this time.')),
  ended_before: time.optional().describe(timeText('Only those that ended before this time.')),
  variables: z
    .array(variableCondition)
    .max(MAX_CONDITIONS)
    .optional()
    .describe('Conditions on the process variables. All of them must hold.'),
});

export const searchInstances = body({
  filter: searchFilter.optional().describe('The conditions. All of them must hold.'),
  order: page.shape.order,
  limit: z
    .number()
    .int()
    .min(1)
    .max(limits.bulkItems)
    .default(100)
    .describe('The maximum number of items. A page of very large items has fewer.'),
  cursor: page.shape.cursor,
});

export const incidentGroupFilter = z.object({
  process_key: name.optional().describe('Only the incidents of this process, in any version.'),
  limit: page.shape.limit,
  cursor: page.shape.cursor,
});

export const incidentGroup = z
  .object({
    process_key: z.string().describe('The key of the process.'),
    element_id: z.string().describe('The element at which the incidents occurred.'),
    code: z.string().describe('Their code.'),
    count: z.number().describe('The number of open incidents.'),
    example: incident.describe('One of them, from the oldest instance.'),
  })
  .meta({ id: 'IncidentGroup' });

export type SearchFilter = z.infer<typeof searchFilter>;
export type IncidentGroup = z.infer<typeof incidentGroup>;
