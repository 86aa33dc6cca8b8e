import { z } from 'zod';
import { body, duration, key, name, values, variablesIn } from './common';

export const broadcastSignal = body({ signal_name: name, variables: variablesIn.nullish() });

/** `recipients` counts the instances that wait, and the start events that listen. */
export const broadcast = z.object({ id: z.string(), recipients: z.number() });

export const publishMessage = body({
  message_name: name,
  correlation_key: key.nullish(),
  variables: variablesIn.nullish(),
  ttl: duration.nullish(),
  message_id: name.nullish(),
});

export const publication = z.object({
  id: z.string(),
  outcome: z.enum(['correlated', 'started', 'buffered', 'duplicate', 'dropped']),
});

export const reportRecord = body({
  type: name,
  id: key,
  change: z.enum(['created', 'updated']),
  data: values,
  /** By default the `data` of the last report of this record. */
  previous: values.optional(),
});

/** The record that a mail is about. */
export const emailQuery = z.object({ record_type: name.optional(), record_id: name.optional() });

export type Broadcast = z.infer<typeof broadcast>;
export type Publication = z.infer<typeof publication>;
