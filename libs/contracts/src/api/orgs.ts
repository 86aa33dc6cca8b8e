import { z } from 'zod';
import { body, duration, name, orgId, time } from './common';
import { timeText } from './descriptions';

const ROLE_TEXT =
  'A `viewer` may read. A `worker` may also work on jobs and tasks, and evaluate decisions. ' +
  'An `operator` may do everything in the org but manage keys, and an `admin` may do that too.';

/** From the lowest to the highest. Each role may do all that the lower ones may. */
export const roles = ['viewer', 'worker', 'operator', 'admin'] as const;
export const role = z.enum(roles).describe(ROLE_TEXT);

export const org = z
  .object({
    id: z.string().describe('The id of the org.'),
    name: z.string().describe('Its display name.'),
    sandbox: z
      .boolean()
      .describe('Whether the org has its own clock, which moves only when it is advanced.'),
    clock: time.nullable().describe(timeText('The time of a sandbox, or null for any other org.')),
  })
  .meta({ id: 'Org' });

export const createOrg = body({
  id: orgId.optional().describe('The id of the new org. By default one is generated.'),
  name: name.optional().describe('Its display name. By default its id.'),
  clock: time
    .optional()
    .describe(timeText('Makes the org a sandbox whose clock starts at this time.')),
});

export const advanceClock = body({
  duration: duration.describe(
    'How far to move the clock, as an ISO 8601 duration such as PT30M. PT0S only waits until the org is idle.',
  ),
});
export const clock = z.object({ now: time.describe(timeText("The org's current time.")) });

export const createKey = body({ role, name: name.optional().describe('A label for the key.') });
export const apiKey = z.object({
  id: z.string().describe('The id of the key. It is not secret.'),
  org_id: z.string().describe('The org that the key acts in.'),
  role,
  name: z.string().nullable().describe('The label of the key, if it has one.'),
  created_at: time.describe(timeText('When it was created.')),
});
export const createdKey = apiKey.extend({
  key: z
    .string()
    .describe('The secret to send as `Authorization: Bearer KEY`. It cannot be read again later.'),
});

export const identity = z.object({
  actor: z.string().describe("The caller's name in histories: `admin`, `key:ID` or `anonymous`."),
  role,
  org_id: z
    .string()
    .nullable()
    .describe("The key's org, or null for a caller who may act in every org."),
});

export type Role = z.infer<typeof role>;
export type Org = z.infer<typeof org>;
export type ApiKey = z.infer<typeof apiKey>;
export type Identity = z.infer<typeof identity>;
