import { z } from 'zod';
import { body, duration, key, name, values, variablesIn } from './common';
import { variablesText } from './descriptions';

export const broadcastSignal = body({
  signal_name: name.describe('The name of the signal, as in the model.'),
  variables: variablesIn
    .nullish()
    .describe(variablesText('The variables that each recipient gets.')),
});

export const broadcast = z.object({
  id: z.string().describe('The id of the broadcast.'),
  recipients: z
    .number()
    .describe('The number of waiting instances and start events that it goes to.'),
});

export const publishMessage = body({
  message_name: name.describe('The name of the message, as in the model.'),
  correlation_key: key
    .nullish()
    .describe('The key of the subscription to deliver to. Without it, the name alone must match.'),
  variables: variablesIn
    .nullish()
    .describe(variablesText('The variables that the recipient gets.')),
  ttl: duration
    .nullish()
    .describe(
      'How long to buffer the message if nothing receives it, as an ISO 8601 duration such as PT30M. By default it is not buffered.',
    ),
  message_id: name
    .nullish()
    .describe(
      'Another message with the same name and id is a duplicate during the `ttl`, and for at least a day. The id of a message that was dropped, or expired without reaching an instance, can be used again.',
    ),
});

export const publication = z.object({
  id: z.string().describe('The id of this publication.'),
  outcome: z
    .enum(['correlated', 'started', 'buffered', 'duplicate', 'dropped'])
    .describe(
      'Whether the message went to a waiting instance, started one, was buffered, was a duplicate, or was dropped because nothing received it.',
    ),
});

export const reportRecord = body({
  type: name.describe('The type of the record, such as `invoice`.'),
  id: key.describe('The id of the record. A number is converted to text.'),
  change: z.enum(['created', 'updated']).describe('What happened to the record.'),
  data: values.describe('The whole record, and not only the fields that changed.'),
  previous: values
    .optional()
    .describe('The record before the change. By default the `data` of its last report.'),
});

export const emailQuery = z.object({
  record_type: name
    .optional()
    .describe('The type of the record that the mail is about. It needs `record_id`.'),
  record_id: name
    .optional()
    .describe('The id of the record that the mail is about. It needs `record_type`.'),
});

export type Broadcast = z.infer<typeof broadcast>;
export type Publication = z.infer<typeof publication>;
