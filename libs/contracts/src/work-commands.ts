import { z } from 'zod';
import { isJsonObject, type Variables } from './json';

/** Values are checked in depth once, where they enter the system. */
export const storedVariables = z.custom<Variables>(isJsonObject);

/** One member's own result of a job or task that a cluster shares. */
const memberResult = z.object({
  instanceId: z.string(),
  variables: storedVariables.optional(),
  error: z.object({ code: z.string(), message: z.string().optional() }).optional(),
});

const result = { variables: storedVariables.optional(), members: z.array(memberResult).optional() };

/** Changes to a user task. Empty text or an empty list clears a field. */
const taskCorrections = z.object({
  assignee: z.string().optional(),
  candidateGroups: z.array(z.string()).optional(),
  candidateUsers: z.array(z.string()).optional(),
  dueDate: z.string().optional(),
  followUpDate: z.string().optional(),
  priority: z.number().optional(),
});

/** What the job of a task listener decides about the change that it was called for. */
const listenerResult = z.object({
  denied: z.boolean().optional(),
  deniedReason: z.string().optional(),
  corrections: taskCorrections.optional(),
});

/** Commands about one wait. Instances and clusters both take them; `id` is the wait's. */
export const workCommand = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('completeJob'),
    id: z.string(),
    ...result,
    /** Visible to the task's output mappings, and then discarded. */
    localVariables: storedVariables.optional(),
    result: listenerResult.optional(),
  }),
  z.object({
    type: z.literal('failJob'),
    id: z.string(),
    /** How many retries are left. By default one fewer than before. */
    retries: z.number().optional(),
    errorMessage: z.string().optional(),
    backoffMs: z.number().optional(),
  }),
  z.object({
    type: z.literal('throwError'),
    id: z.string(),
    code: z.string(),
    errorMessage: z.string().optional(),
    variables: storedVariables.optional(),
  }),
  /** A null assignee gives the task back. */
  z.object({ type: z.literal('claimTask'), id: z.string(), assignee: z.string().nullable() }),
  z.object({ type: z.literal('completeTask'), id: z.string(), ...result }),
  /** A timer that is no longer open, or not yet due, changes nothing. */
  z.object({ type: z.literal('fireTimer'), id: z.string() }),
]);

export type WorkCommand = z.infer<typeof workCommand>;
export type ListenerResult = z.infer<typeof listenerResult>;
export type TaskCorrections = z.infer<typeof taskCorrections>;
export type MemberResult = z.infer<typeof memberResult>;
