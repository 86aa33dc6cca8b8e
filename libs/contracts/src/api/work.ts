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
import { timeText, variablesText } from './descriptions';
import { listenerResult, waitForListeners } from './listeners';
import { bulkItems, waitFilter } from './instances';

const work = {
  id: z.string().describe('The id of the job or task.'),
  instance_id: z
    .string()
    .describe(
      "Its instance. For a cluster's work: the member named in the query, or else the first member.",
    ),
  definition_id: z.string().describe('The process version of that instance.'),
  process_key: z.string().describe('The key of the process.'),
  element_id: z.string().describe('The element that created it.'),
  headers: values.describe('The task headers and extension properties of the element.'),
  created_at: time.describe(timeText('When it was created.')),
};

const batch = z.object({
  id: z.string().describe('The id of the cluster.'),
  members: z
    .array(
      z.object({
        instance_id: z.string().describe('The id of the member.'),
        variables: values
          .optional()
          .describe("The member's variables. Lists of jobs and tasks leave them out."),
      }),
    )
    .optional()
    .describe('The members that share this work, in a parallel batch.'),
  position: z
    .number()
    .optional()
    .describe('In a sequential batch, the position of this member, counted from 1.'),
  size: z.number().optional().describe('In a sequential batch, the number of members.'),
});

export const task = z
  .object({
    ...work,
    name: z.string().nullable().describe('The name of the task in the model, if it has one.'),
    assignee: z.string().nullable().describe('Who the task is assigned to, if anyone.'),
    candidate_groups: z
      .array(z.string())
      .describe('The groups that the model names as candidates.'),
    candidate_users: z.array(z.string()).describe('The users that the model names as candidates.'),
    batch: batch
      .optional()
      .describe('Present if the task belongs to a cluster of a batch activity.'),
  })
  .meta({ id: 'Task' });

export const taskDetail = task.extend({
  variables: values.describe('The variables that the task sees.'),
});

export const taskFilter = waitFilter.extend({
  assignee: name.optional().describe('Only the tasks assigned to this user.'),
  candidate_group: name.optional().describe('Only the tasks that have this candidate group.'),
});

export const job = z
  .object({
    ...work,
    topic: z.string().describe('The topic by which workers request it.'),
    retries: z.number().describe('The number of attempts left.'),
    error_message: z.string().nullable().describe('The message of its last failure, if any.'),
    failed_at: time.nullable().describe(timeText('When it last failed, or null if it has not.')),
    worker_id: z.string().nullable().describe('The worker that locked it, if any.'),
    locked_until: time
      .nullable()
      .describe(timeText("When that worker's lock expires, or null if there is no lock.")),
    expired_locks: z
      .number()
      .describe(
        'How often it was handed out again because its lock had expired. A rising count means that its workers crash or hang.',
      ),
    batch: batch
      .optional()
      .describe('Present if the job belongs to a cluster of a batch activity.'),
  })
  .meta({ id: 'Job' });

export const activatedJob = job.extend({
  business_key: z.string().nullable().describe('The business key of its instance, if any.'),
  variables: values.describe('The variables that the job sees.'),
  traceparent: z
    .string()
    .optional()
    .describe('The W3C trace context of the work that created the job, if that was traced.'),
});

export const jobFilter = waitFilter.extend({
  topic: name.optional().describe('Only the jobs of this topic.'),
});

export const activateJobs = body({
  worker_id: name.describe('The name of the worker. It must differ between workers.'),
  topic: name.describe('The topic of the jobs to lock.'),
  max_jobs: z
    .number()
    .int()
    .min(1)
    .max(limits.bulkItems)
    .default(10)
    .describe('The maximum number of jobs. A response with large variables has fewer.'),
  lock_ms: milliseconds
    .min(1)
    .default(60_000)
    .describe('How long the jobs stay locked for this worker.'),
  wait_ms: milliseconds
    .default(0)
    .describe('How long to wait if no job is available. The wait is at most 30 minutes.'),
});

const streamWorker = activateJobs.pick({ org_id: true, worker_id: true, topic: true });

export const openJobStream = streamWorker.extend({
  id: name.describe('A random id for the stream, which the worker chooses.'),
  lock_ms: activateJobs.shape.lock_ms,
});

export const endJobStream = streamWorker.extend({
  id: name.describe('The id that the worker gave the stream.'),
  keep: z
    .array(name)
    .default([])
    .describe(
      'The jobs that the worker still works on. The others that were locked through the stream are released.',
    ),
  lock_ms: activateJobs.shape.lock_ms.describe(
    'How long the kept jobs stay locked, counted from now.',
  ),
  next_id: name.optional().describe("The worker's next stream, to which the kept jobs pass."),
});

export const releaseJobs = body({
  worker_id: name.describe('The worker that holds the jobs.'),
  ids: z
    .array(name)
    .max(limits.bulkItems)
    .describe('The ids of the jobs. Those that the worker does not hold are ignored.'),
});

const memberError = z.union([
  name,
  z.object({
    code: name.describe('The code of the BPMN error.'),
    message: z.string().optional().describe('The message of the error.'),
    error_message: z
      .string()
      .optional()
      .describe('Another name for `message`, which takes precedence.'),
  }),
]);

export const memberIn = z.strictObject({
  instance_id: name.describe('The id of the member.'),
  variables: variablesIn
    .nullish()
    .describe(variablesText('Variables for this member alone, which override the shared ones.')),
  error: memberError
    .nullish()
    .describe('A BPMN error in this member alone: its code, or an object.'),
});

const result = {
  variables: variablesIn.nullish().describe(variablesText('The variables of the result.')),
  members: z
    .array(memberIn)
    .optional()
    .describe('For work that a cluster shares, the results of individual members.'),
};
const worker = {
  worker_id: name
    .optional()
    .describe(
      'The worker that makes this call. The call is refused if another worker holds the lock.',
    ),
};

const jobResult = {
  ...result,
  result: listenerResult.optional().describe('For the job of a task listener, what it decides.'),
  records: z
    .array(values)
    .optional()
    .describe(
      'For the job of a timer start event: the records, each with an `id`, to start an instance for.',
    ),
};

export const completeJob = body({ ...worker, ...jobResult });
export const completionItem = z.strictObject({
  id: name.describe('The id of the job.'),
  ...jobResult,
  traceparent: z
    .string()
    .optional()
    .describe("The W3C trace context that this item continues, in place of the request's."),
});
export const completeJobs = body({
  ...worker,
  items: bulkItems(completionItem).describe(
    'The jobs to complete. Each one succeeds or fails separately.',
  ),
});

export const completionResults = z.object({
  items: z
    .array(
      z.union([
        z.object({
          id: z.string().describe('The id of the job.'),
          status: z.literal(204).describe('The job was completed.'),
        }),
        problemDetails.extend({
          id: z
            .string()
            .optional()
            .describe('The id of the job, unless the item itself was invalid.'),
        }),
      ]),
    )
    .describe(
      'For each item of the request, in order: a confirmation, or the problem that refused it.',
    ),
});

export const failJob = body({
  ...worker,
  retries: z
    .number()
    .int()
    .min(0)
    .max(1_000_000)
    .optional()
    .describe(
      'The number of attempts left. By default one fewer than before. 0 raises an incident.',
    ),
  error_message: z.string().optional().describe('Why the job failed.'),
  backoff_ms: milliseconds
    .optional()
    .describe('How long to wait before the job is available again.'),
});

export const throwError = body({
  ...worker,
  code: name.describe('The code of the BPMN error, by which an error event catches it.'),
  error_message: z.string().optional().describe('The message of the error.'),
  variables: variablesIn.nullish().describe(variablesText('The variables of the error.')),
});

export const extendLock = body({
  ...worker,
  lock_ms: milliseconds.min(1).describe('How long the job stays locked, counted from now.'),
});
export const claimTask = body({
  assignee: name.nullable().describe('Who takes the task. Null removes the assignee.'),
  ...waitForListeners,
});
export const completeTask = body({ ...result, ...waitForListeners });

export const cluster = z
  .object({
    id: z.string().describe('The id of the cluster.'),
    definition_id: z.string().describe('The process version of its members.'),
    element_id: z.string().describe('The batch activity.'),
    state: z
      .enum(['init', 'ready', 'maxloaded', 'running', 'terminated'])
      .describe(
        '`init` gathers members, `ready` is activated, `maxloaded` is full, `running` has begun its work, and `terminated` has ended.',
      ),
    size: z.number().describe('The number of members.'),
    instance_ids: z.array(z.string()).describe('The ids of the members.'),
    activates_at: time
      .nullable()
      .describe(timeText('When its activation rule will activate it, or null if no time is set.')),
  })
  .meta({ id: 'Batch' });

export const clusterFilter = page.extend({
  element_id: name.optional().describe('Only the clusters of this batch activity.'),
  state: z
    .string()
    .toLowerCase()
    .pipe(cluster.shape.state)
    .optional()
    .describe(
      'Only the clusters in this state: `init`, `ready`, `maxloaded` or `running`, in any letter case.',
    ),
});

export type Task = z.infer<typeof task>;
export type TaskDetail = z.infer<typeof taskDetail>;
export type Job = z.infer<typeof job>;
export type ActivatedJob = z.infer<typeof activatedJob>;
export type Cluster = z.infer<typeof cluster>;
export type JobFilter = z.infer<typeof jobFilter>;
export type TaskFilter = z.infer<typeof taskFilter>;
export type ClusterFilter = z.infer<typeof clusterFilter>;
