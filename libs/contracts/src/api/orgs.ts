import { z } from 'zod';
import { body, duration, name, orgId, time } from './common';

/**
 * An admin may do all in its org; an operator all but manage keys; a worker may read, and work on
 * jobs and tasks; a viewer may only read.
 */
export const roles = ['viewer', 'worker', 'operator', 'admin'] as const;
export const role = z.enum(roles);

export const org = z
  .object({ id: z.string(), name: z.string(), sandbox: z.boolean(), clock: time.nullable() })
  .meta({ id: 'Org' });

export const createOrg = body({
  id: orgId.optional(),
  name: name.optional(),
  clock: time.optional(),
});

export const advanceClock = body({ duration });
export const clock = z.object({ now: time });

export const createKey = body({ role, name: name.optional() });
export const apiKey = z.object({
  id: z.string(),
  org_id: z.string(),
  role,
  name: z.string().nullable(),
  created_at: time,
});
export const createdKey = apiKey.extend({ key: z.string() });

/** `org_id` is null for one who may act in every org. */
export const identity = z.object({ actor: z.string(), role, org_id: z.string().nullable() });

export type Role = z.infer<typeof role>;
export type Org = z.infer<typeof org>;
export type ApiKey = z.infer<typeof apiKey>;
export type Identity = z.infer<typeof identity>;
