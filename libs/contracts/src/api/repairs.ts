import { z } from 'zod';
import { body, name, page, time, values, variablesIn, version } from './common';
import { timeText, variablesText } from './descriptions';
import { MAX_INSTRUCTIONS, tokenId } from './instances';

const MAX_REASON_LENGTH = 2000;

const termination = z.union(
  [
    z.strictObject({ element_id: name.describe('Ends every token at this element.') }),
    z.strictObject({ token: tokenId.describe('Ends this token.') }),
  ],
  'must be {element_id} or {token}',
);

const activation = z.strictObject({
  element_id: name.describe('The element that gets a new token.'),
  variables: variablesIn.nullish().describe(variablesText('Local variables of the new token.')),
  scope: tokenId
    .optional()
    .describe(
      'The token of the sub-process in which the element starts, if that runs several times. ' +
        'The token of a parallel multi-instance activity gets one more inner instance.',
    ),
});

export const modifyInstance = body({
  terminate: z
    .array(termination)
    .max(MAX_INSTRUCTIONS)
    .optional()
    .describe('The tokens to end, each with everything inside it.'),
  activate: z.array(activation).max(MAX_INSTRUCTIONS).optional().describe('The elements to start.'),
  variables: variablesIn.nullish().describe(variablesText('Process variables to set first.')),
  reason: z.string().max(MAX_REASON_LENGTH).optional().describe('Why, for the history.'),
  dry_run: z
    .boolean()
    .optional()
    .describe('If true, nothing changes, and the response shows the instance as it would be.'),
});

export const restartInstance = body({
  at_version: version
    .optional()
    .describe(
      'The version to continue from. By default where the instance is, or was when it was stopped. ' +
        'A completed instance starts from its beginning.',
    ),
  definition_id: name
    .optional()
    .describe('The process version for the new instance. By default the one that it ran then.'),
  mapping: z
    .record(name, name)
    .optional()
    .describe('With `definition_id`: the new ids of renamed elements, by their old ids.'),
});

export const tokenFilter = page.omit({ order: true }).extend({
  element_id: name.optional().describe('Only the tokens at this element.'),
});

export const tokenDetail = z
  .object({
    id: z.string().describe('The id of the token, which is unique in its instance.'),
    element_id: z.string().describe('The element that the token is at.'),
    kind: z
      .enum(['element', 'loop', 'compensation', 'listener'])
      .describe(
        'A `loop` contains iterations, a `compensation` contains handlers, and a `listener` runs listeners.',
      ),
    scope: z.string().nullable().describe('The token that contains it, or null for the process.'),
    index: z.number().nullable().describe('For an iteration, its position, counted from 0.'),
    since: time.describe(timeText('When the token reached the element.')),
    variables: values.describe('Its local variables.'),
  })
  .meta({ id: 'Token' });

export const timer = z
  .object({
    id: z.string().describe('The id of the timer.'),
    instance_id: z.string().describe('The instance that waits for it.'),
    definition_id: z.string().describe('The process version of that instance.'),
    element_id: z.string().describe('The timer event.'),
    due_at: time.describe(timeText('When it fires.')),
    created_at: time.describe(timeText('When it was set.')),
  })
  .meta({ id: 'Timer' });

export const rescheduleTimer = body({
  due_at: time.describe(timeText('When it is to fire. A time in the past fires it at once.')),
});

export type TokenDetail = z.infer<typeof tokenDetail>;
export type Timer = z.infer<typeof timer>;
