import { z } from 'zod';
import { comparison, searchFilter } from './api/search';
import type { Json } from './json';

const instant = z.number().optional();

/** A search filter as the services get it: times are numbers, and values have their stored form. */
export const instanceSelection = searchFilter.extend({
  business_key: z.string().optional(),
  started_after: instant,
  started_before: instant,
  ended_after: instant,
  ended_before: instant,
  variables: z
    .array(z.object({ name: z.string(), op: comparison, value: z.custom<Json>() }))
    .optional(),
});

export type InstanceSelection = z.infer<typeof instanceSelection>;
export type VariableCondition = NonNullable<InstanceSelection['variables']>[number];
