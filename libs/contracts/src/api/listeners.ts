import { z } from 'zod';
import { milliseconds, name } from './common';

const MAX_CANDIDATES = 1000;
const MAX_REASON_LENGTH = 4000;
const MAX_WAIT_MS = 60_000;

const names = z.array(name).max(MAX_CANDIDATES);
const clearable = name.or(z.literal(''));

const corrections = z.strictObject({
  assignee: clearable.optional().describe('The assignee. Empty text removes it.'),
  candidate_groups: names.optional().describe('The candidate groups.'),
  candidate_users: names.optional().describe('The candidate users.'),
  due_date: clearable.optional().describe('The header `dueDate`. Empty text removes it.'),
  follow_up_date: clearable
    .optional()
    .describe('The header `followUpDate`. Empty text removes it.'),
  priority: z.number().int().min(0).max(100).optional().describe('The header `priority`.'),
});

export const listenerResult = z.strictObject({
  denied: z.boolean().optional().describe('Whether to deny the assignment, update or completion.'),
  denied_reason: z
    .string()
    .max(MAX_REASON_LENGTH)
    .optional()
    .describe('Why, for the caller and the history.'),
  corrections: corrections.optional().describe('Changes to the task, instead of a denial.'),
});

export const waitForListeners = {
  wait_ms: milliseconds
    .max(MAX_WAIT_MS)
    .optional()
    .describe(
      "How long to wait for the jobs of the task's listeners. The answer is then 409 `TASK_CHANGE_DENIED` " +
        'if one denies the change, or `LISTENERS_RUNNING` if they have not finished.',
    ),
};

export type ListenerResultIn = z.infer<typeof listenerResult>;
