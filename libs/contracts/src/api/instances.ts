import { z } from 'zod';
import { limits } from '../limits';
import {
  body,
  fault,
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
import { timeText, variablesText } from './descriptions';

export const instanceState = z.enum([
  'active',
  'suspended',
  'completed',
  'terminated',
  'cancelled',
  'failed',
]);

/** The most elements or tokens that one list of a request may name. */
export const MAX_INSTRUCTIONS = 100;

/** Responses give a token's id as text, and events give it as a number. Both are accepted. */
export const tokenId = z.union(
  [
    z.number().int().min(0),
    z
      .string()
      .regex(/^\d{1,10}$/)
      .transform(Number),
  ],
  'must be the id of a token',
);

const token = z.object({
  id: z.string().describe('The id of the token, which is unique in its instance.'),
  element_id: z.string().describe('The element that the token is at.'),
  since: time.describe(timeText('When the token reached the element.')),
  reason: z.string().describe('Why the token waits, as a sentence.'),
  child_id: z.string().optional().describe('At a call activity, the id of the called instance.'),
  batch_id: z.string().optional().describe('At a batch activity, the id of the cluster.'),
});

export const instance = z
  .object({
    id: z.string().describe('The id of the instance.'),
    process_key: z.string().describe('The key of its process.'),
    definition_id: z.string().describe('The id of the process version that it runs.'),
    state: instanceState.describe(
      '`active` and `suspended` instances are running. The others have ended.',
    ),
    business_key: z
      .string()
      .nullable()
      .describe('The business key that it was started with, if any.'),
    parent_id: z
      .string()
      .nullable()
      .describe('The instance whose call activity started it, if any.'),
    target: z
      .object({
        type: z.string().describe('The type of the record.'),
        id: z.string().describe('The id of the record.'),
      })
      .nullable()
      .describe('The record that it was started for, if any.'),
    variables: values.describe('The process variables.'),
    waiting_at: z.array(z.string()).describe('The ids of the elements at which it waits.'),
    tokens: z.array(token).describe('Its tokens. At most 100,000 are listed.'),
    incidents: z
      .array(
        z.object({
          id: z.string().describe('The id of the incident.'),
          element_id: z.string().describe('The element at which it occurred.'),
          code: z.string().describe('A stable code for its cause.'),
          message: z.string().describe('What went wrong, and what to do.'),
        }),
      )
      .describe('Its open incidents.'),
    quarantined: z
      .boolean()
      .optional()
      .describe(
        'True if the instance is in quarantine. It is then shown without variables and tokens.',
      ),
    warnings: z
      .array(fault)
      .optional()
      .describe(
        'After a migration or a modification: what was not applied, or may keep it from completing.',
      ),
    version: z.number().describe('The version of its last event.'),
    started_at: time.describe(timeText('When it started.')),
    ended_at: time.nullable().describe(timeText('When it ended, or null while it runs.')),
  })
  .meta({ id: 'Instance' });

const start = {
  process_key: name
    .optional()
    .describe('The process to start, in its latest version. Give this or `definition_id`.'),
  definition_id: name
    .optional()
    .describe('The process version to start. It takes precedence over `process_key`.'),
  variables: variablesIn.nullish().describe(variablesText('The initial process variables.')),
  business_key: key
    .nullish()
    .describe(
      'Your own key for the instance. It need not be unique. A number is converted to text.',
    ),
  start_at: z
    .array(name)
    .min(1)
    .max(MAX_INSTRUCTIONS)
    .nullish()
    .describe('The elements at which to start, instead of the start event.'),
  target: z
    .strictObject({
      type: name.describe('The type of the record.'),
      id: z
        .union([name, z.number().transform(String)])
        .describe('The id of the record. A number is converted to text.'),
    })
    .nullish()
    .describe('The record to run for. A process has one running instance for each record.'),
};

export const startItem = body(start);
export const startInstance = body({
  ...start,
  wait_ms: milliseconds
    .optional()
    .describe(
      'How long to wait for the instance to end before responding. The wait is at most 30 minutes.',
    ),
});

/** Each item is validated separately, so that an invalid one does not stop the others. */
export function bulkItems<Item>(
  item: z.ZodType<unknown, Item>,
): z.ZodArray<z.ZodType<unknown, Item>> {
  const described = z.toJSONSchema(item, { io: 'input', unrepresentable: 'any' });
  const { $schema, ...shape } = described;
  return z.array(z.custom<Item>().meta(shape)).max(limits.bulkItems);
}

export const startInstances = body({
  items: bulkItems(startItem).describe(
    'The instances to start. Each one succeeds or fails separately.',
  ),
});

export const startResults = z.object({
  items: z
    .array(
      z.union([
        instance.extend({ status: z.literal(201).describe('The instance was started.') }),
        problemDetails,
      ]),
    )
    .describe(
      'For each item of the request, in order: the instance, or the problem that refused it.',
    ),
});

export const instanceFilter = page.extend({
  process_key: name.optional().describe('Only the instances of this process, in any version.'),
  definition_id: name.optional().describe('Only the instances of this process version.'),
  state: instanceState.optional().describe('Only the instances in this state.'),
  business_key: name.optional().describe('Only the instances with this business key.'),
  parent_id: name.optional().describe('Only the instances that this instance called.'),
  has_incident: flag
    .optional()
    .describe('Only the instances that have an open incident (true), or that have none (false).'),
});

export const moment = z.object({
  at_version: versionInQuery
    .optional()
    .describe(
      'Show the instance as it was after the event with this version. Not together with `at`.',
    ),
  at: time.optional().describe(timeText('Show the instance as it was at this time.')),
});

export const historyEvent = z
  .object({
    version: z.number().describe('The position of the event in its history, counted from 1.'),
    type: z.string().describe('The type of the event.'),
    type_version: z.number().describe('The version of the format of `data` for this type.'),
    at: time.describe(timeText('When it happened.')),
    element_id: z.string().optional().describe('The element that it concerns, if any.'),
    actor: z.string().describe('Who or what caused it, such as `key:ID/worker:ID` or `timer`.'),
    request_id: z
      .string()
      .nullable()
      .describe('The `X-Request-Id` of the request that caused it, if any.'),
    data: values.describe('The fields of the event, which depend on its type.'),
  })
  .meta({ id: 'Event' });

export const setVariables = body({
  variables: variablesIn.describe(
    variablesText('The variables to set. The others stay as they are.'),
  ),
  element_id: name
    .optional()
    .describe(
      'Sets local variables of the token at this element, which must be the only one there.',
    ),
  token: tokenId.optional().describe('Sets local variables of this token.'),
});

export const migrateInstance = body({
  definition_id: name.describe('The process version to move to.'),
  mapping: z
    .record(name, name)
    .optional()
    .describe('The new ids of renamed elements, by their old ids.'),
  reset_timers: z
    .boolean()
    .optional()
    .describe('If true, the running timers start again from now, as the new version defines them.'),
  dry_run: z
    .boolean()
    .optional()
    .describe('If true, nothing changes, and the response shows the instance as it would be.'),
});

export const exportFilter = z.object({
  process_key: name.optional().describe('Only the instances of this process, in any version.'),
  definition_id: name.optional().describe('Only the instances of this process version.'),
  instance_id: name.optional().describe('Only this instance.'),
  state: instanceState.optional().describe('Only the instances in this state.'),
});

export const incident = z
  .object({
    id: z.string().describe('The id of the incident.'),
    instance_id: z.string().describe('The instance that has it.'),
    definition_id: z.string().describe('The process version of that instance.'),
    element_id: z.string().describe('The element at which it occurred.'),
    code: z.string().describe('A stable code for its cause.'),
    message: z.string().describe('What went wrong, and what to do.'),
    created_at: time.describe(timeText('When it occurred.')),
  })
  .meta({ id: 'Incident' });

export const waitFilter = page.extend({
  instance_id: name.optional().describe('Only those of this instance.'),
  definition_id: name.optional().describe('Only those of this process version.'),
  element_id: name.optional().describe('Only those at this element.'),
});

export type Instance = z.infer<typeof instance>;
export type InstanceFilter = z.infer<typeof instanceFilter>;
export type HistoryEvent = z.infer<typeof historyEvent>;
export type Incident = z.infer<typeof incident>;
export type WaitFilter = z.infer<typeof waitFilter>;
