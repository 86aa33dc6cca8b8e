import { z } from 'zod';
import { limits } from '../limits';
import {
  body,
  milliseconds,
  name,
  page,
  problemDetails,
  time,
  values,
  variablesIn,
} from './common';
import { bulkItems, waitFilter } from './instances';

const work = {
  id: z.string(),
  /** For a cluster's work: the member asked for, else the first. */
  instance_id: z.string(),
  definition_id: z.string(),
  process_key: z.string(),
  element_id: z.string(),
  headers: values,
  created_at: time,
};

/** Shared work has `members`; one member's turn has `position` (from 1) and `size`. */
const batch = z.object({
  id: z.string(),
  members: z.array(z.object({ instance_id: z.string(), variables: values.optional() })).optional(),
  position: z.number().optional(),
  size: z.number().optional(),
});

export const task = z
  .object({
    ...work,
    name: z.string().nullable(),
    assignee: z.string().nullable(),
    candidate_groups: z.array(z.string()),
    candidate_users: z.array(z.string()),
    batch: batch.optional(),
  })
  .meta({ id: 'Task' });

export const taskDetail = task.extend({ variables: values });

export const taskFilter = waitFilter.extend({
  assignee: name.optional(),
  candidate_group: name.optional(),
});

export const job = z
  .object({
    ...work,
    topic: z.string(),
    retries: z.number(),
    error_message: z.string().nullable(),
    failed_at: time.nullable(),
    worker_id: z.string().nullable(),
    locked_until: time.nullable(),
    batch: batch.optional(),
  })
  .meta({ id: 'Job' });

export const activatedJob = job.extend({
  business_key: z.string().nullable(),
  variables: values,
  traceparent: z
    .string()
    .optional()
    .meta({ description: 'The W3C trace context of the work that created the job, if traced' }),
});

export const jobFilter = waitFilter.extend({ topic: name.optional() });

export const activateJobs = body({
  worker_id: name,
  topic: name,
  max_jobs: z.number().int().min(1).max(limits.bulkItems).default(10),
  lock_ms: milliseconds.min(1).default(60_000),
  wait_ms: milliseconds.default(0),
});

const memberError = z.union([
  name,
  z.object({ code: name, message: z.string().optional(), error_message: z.string().optional() }),
]);

export const memberIn = z.strictObject({
  instance_id: name,
  variables: variablesIn.nullish(),
  error: memberError.nullish(),
});

const result = { variables: variablesIn.nullish(), members: z.array(memberIn).optional() };
const worker = { worker_id: name.optional() };

/** `records` answers the job of a timer start event that starts one instance for each record. */
const jobResult = { ...result, records: z.array(values).optional() };

export const completeJob = body({ ...worker, ...jobResult });
export const completionItem = z.strictObject({
  id: name,
  ...jobResult,
  traceparent: z
    .string()
    .optional()
    .meta({ description: "The trace that this item continues, in place of the request's" }),
});
export const completeJobs = body({ ...worker, items: bulkItems(completionItem) });

/** A completed item has the status 204; a refused one is its problem. */
export const completionResults = z.object({
  items: z.array(
    z.union([
      z.object({ id: z.string(), status: z.literal(204) }),
      problemDetails.extend({ id: z.string().optional() }),
    ]),
  ),
});

export const failJob = body({
  ...worker,
  retries: z.number().int().min(0).max(1_000_000).optional(),
  error_message: z.string().optional(),
  backoff_ms: milliseconds.optional(),
});

export const throwError = body({
  ...worker,
  code: name,
  error_message: z.string().optional(),
  variables: variablesIn.nullish(),
});

export const extendLock = body({ ...worker, lock_ms: milliseconds.min(1) });
export const claimTask = body({ assignee: name.nullable() });
export const completeTask = body(result);

export const cluster = z
  .object({
    id: z.string(),
    definition_id: z.string(),
    element_id: z.string(),
    state: z.enum(['init', 'ready', 'maxloaded', 'running', 'terminated']),
    size: z.number(),
    instance_ids: z.array(z.string()),
    activates_at: time.nullable(),
  })
  .meta({ id: 'Batch' });

export const clusterFilter = page.extend({
  element_id: name.optional(),
  state: z.string().toLowerCase().pipe(cluster.shape.state).optional(),
});

export type Task = z.infer<typeof task>;
export type TaskDetail = z.infer<typeof taskDetail>;
export type Job = z.infer<typeof job>;
export type ActivatedJob = z.infer<typeof activatedJob>;
export type Cluster = z.infer<typeof cluster>;
export type JobFilter = z.infer<typeof jobFilter>;
export type TaskFilter = z.infer<typeof taskFilter>;
export type ClusterFilter = z.infer<typeof clusterFilter>;
