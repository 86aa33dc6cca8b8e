import { z } from 'zod';
import { body, page, time, values } from './common';
import { timeText } from './descriptions';
import { searchFilter } from './search';

export const operationAction = z.enum([
  'resolve',
  'set_variables',
  'modify',
  'migrate',
  'suspend',
  'resume',
  'cancel',
  'erase',
]);

export const operationState = z.enum(['running', 'completed', 'cancelled']);

export const createOperation = body({
  action: operationAction.describe('What to do to each instance. `erase` needs the role admin.'),
  filter: searchFilter.describe('Selects the instances, as in a search. It must not be empty.'),
  parameters: values
    .optional()
    .describe('The body of the route that does this action to one instance.'),
  dry_run: z
    .boolean()
    .optional()
    .describe('If true, nothing changes, and the response is a 200 with only `total`.'),
});

const total = z.number().describe('The number of instances that the filter selected.');

export const acceptedOperation = z.object({
  id: z.string().optional().describe('The id of the operation. A dry run has none.'),
  total,
});

export const operation = z
  .object({
    id: z.string().describe('The id of the operation.'),
    action: operationAction.describe('What it does to each instance.'),
    state: operationState.describe('`completed` means that every instance has been tried.'),
    total,
    succeeded: z.number().describe('The number of instances for which the action succeeded.'),
    failed: z.number().describe('The number of instances that refused the action.'),
    warned: z.number().describe('The number of instances for which it succeeded with warnings.'),
    actor: z.string().describe('Who requested it.'),
    created_at: time.describe(timeText('When it was accepted.')),
    ended_at: time.nullable().describe(timeText('When it ended, or null while it runs.')),
  })
  .meta({ id: 'Operation' });

export const operationFilter = page.extend({
  state: operationState.optional().describe('Only the operations in this state.'),
});

export const failureFilter = page.extend({
  kind: z
    .enum(['failure', 'warning'])
    .optional()
    .describe('With `warning`, the instances that succeeded with warnings are listed instead.'),
});

export const operationFailure = z.object({
  instance_id: z.string().describe('The instance that refused the action.'),
  code: z.string().describe('The code that the route for one instance would have answered.'),
  message: z.string().describe('What was found, and what to do.'),
});

export type OperationAction = z.infer<typeof operationAction>;
export type AcceptedOperation = z.infer<typeof acceptedOperation>;
export type Operation = z.infer<typeof operation>;
export type OperationFailure = z.infer<typeof operationFailure>;
