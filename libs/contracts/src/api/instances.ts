import { z } from 'zod';
import { limits } from '../limits';
import {
  body,
  flag,
  key,
  milliseconds,
  name,
  page,
  problemDetails,
  time,
  values,
  variablesIn,
  versionInQuery,
} from './common';

export const instanceState = z.enum([
  'active',
  'suspended',
  'completed',
  'terminated',
  'cancelled',
  'failed',
]);

const token = z.object({
  id: z.string(),
  element_id: z.string(),
  since: time,
  /** Why it waits, as a sentence. */
  reason: z.string(),
  child_id: z.string().optional(),
  batch_id: z.string().optional(),
});

export const instance = z
  .object({
    id: z.string(),
    process_key: z.string(),
    definition_id: z.string(),
    state: instanceState,
    business_key: z.string().nullable(),
    parent_id: z.string().nullable(),
    target: z.object({ type: z.string(), id: z.string() }).nullable(),
    variables: values,
    waiting_at: z.array(z.string()),
    tokens: z.array(token),
    incidents: z.array(
      z.object({ id: z.string(), element_id: z.string(), code: z.string(), message: z.string() }),
    ),
    /** Set if its history is set aside. It is then shown without variables and tokens. */
    quarantined: z.boolean().optional(),
    version: z.number(),
    started_at: time,
    ended_at: time.nullable(),
  })
  .meta({ id: 'Instance' });

const start = {
  process_key: name.optional(),
  definition_id: name.optional(),
  variables: variablesIn.nullish(),
  business_key: key.nullish(),
};

export const startItem = body(start);
export const startInstance = body({ ...start, wait_ms: milliseconds.optional() });

/** An item is checked by itself, so that a bad one does not stop the others. */
export function bulkItems<Item>(
  item: z.ZodType<unknown, Item>,
): z.ZodArray<z.ZodType<unknown, Item>> {
  const described = z.toJSONSchema(item, { io: 'input', unrepresentable: 'any' });
  const { $schema, ...shape } = described;
  return z.array(z.custom<Item>().meta(shape)).max(limits.bulkItems);
}

export const startInstances = body({ items: bulkItems(startItem) });

/** A started item is its instance with the status 201; a refused one is its problem. */
export const startResults = z.object({
  items: z.array(z.union([instance.extend({ status: z.literal(201) }), problemDetails])),
});

export const instanceFilter = page.extend({
  process_key: name.optional(),
  definition_id: name.optional(),
  state: instanceState.optional(),
  business_key: name.optional(),
  parent_id: name.optional(),
  has_incident: flag.optional(),
});

export const moment = z.object({
  at_version: versionInQuery.optional(),
  at: time.optional(),
});

export const historyEvent = z
  .object({
    version: z.number(),
    type: z.string(),
    type_version: z.number(),
    at: time,
    element_id: z.string().optional(),
    /** Who or what caused it. */
    actor: z.string(),
    request_id: z.string().nullable(),
    data: values,
  })
  .meta({ id: 'Event' });

export const setVariables = body({ variables: variablesIn });

export const migrateInstance = body({
  definition_id: name,
  mapping: z.record(name, name).optional(),
  dry_run: z.boolean().optional(),
});

export const exportFilter = z.object({
  process_key: name.optional(),
  definition_id: name.optional(),
  instance_id: name.optional(),
  state: instanceState.optional(),
});

export const incident = z
  .object({
    id: z.string(),
    instance_id: z.string(),
    definition_id: z.string(),
    element_id: z.string(),
    code: z.string(),
    message: z.string(),
    created_at: time,
  })
  .meta({ id: 'Incident' });

export const waitFilter = page.extend({
  instance_id: name.optional(),
  definition_id: name.optional(),
  element_id: name.optional(),
});

export type Instance = z.infer<typeof instance>;
export type InstanceFilter = z.infer<typeof instanceFilter>;
export type HistoryEvent = z.infer<typeof historyEvent>;
export type Incident = z.infer<typeof incident>;
export type WaitFilter = z.infer<typeof waitFilter>;
