import {
  api,
  type Caller,
  type CommandEnvelope,
  type Request,
  streamOf,
  subjects,
  type Variables,
  type WorkCommand,
} from '@millrace/contracts';
import { asWorker, forItem, inTrace } from '../access/callers';
import type { JobReceiver, JobStreamSettings } from '../job-streams/job-stream';
import type { Handlers, Operation } from '../operation';
import type { JobFetch } from '../polls/job-fetcher';
import { toProblemResponse } from '../problem-response';
import { unwrap } from '../refusals';
import { validate } from '../validate';
import { importVariables } from '../variables';
import { importResult } from '../work-result';

export type JobCommand = Extract<WorkCommand, { type: 'completeJob' | 'failJob' | 'throwError' }>;
export type LockChange = Omit<Request<'lockJob'>, 'caller'>;

export const jobHandlers = {
  listJobs: ({ orgId, query }, { services }) =>
    services.call(subjects.listJobs, { orgId, filter: query }),

  activateJobs: async ({ caller, orgId, body, request }, { services, polls }) => {
    const { worker_id: workerId, topic, max_jobs: maxJobs, lock_ms: lockMs } = body;
    const activation = { caller: asWorker(caller, workerId), workerId, topic, maxJobs, lockMs };
    request.memory.release();
    const items = await polls.waitForJobs({
      request,
      waitMs: body.wait_ms,
      interests: [{ orgId, topic }],
      activate: (_, willWait) => services.call(subjects.activateJobs, { ...activation, willWait }),
    });
    return { items };
  },

  completeJobs: async ({ caller, body }, { services }) => {
    const ids: string[] = [];
    const builders = body.items.map((given, index) => () => {
      const item = unwrap(validate(api.completionItem, given, 'The item'));
      ids[index] = item.id;
      const command = { type: 'completeJob', id: item.id, ...importResult(item) } as const;
      const itemCaller = inTrace(forItem(caller, index), item.traceparent);
      return jobEnvelope(itemCaller, body.worker_id, command);
    });
    const results = await services.sendEach(builders);
    const items = results.map((result, index) =>
      result.ok
        ? { id: ids[index] as string, status: 204 as const }
        : { id: ids[index], ...toProblemResponse(result.problem) },
    );
    return { items };
  },

  completeJob: ({ caller, id, body }, { services }) => {
    const command = { type: 'completeJob', id, ...importResult(body) } as const;
    return services.send(jobEnvelope(caller, body.worker_id, command));
  },

  failJob: ({ caller, id, body }, { services }) => {
    const { retries, error_message: errorMessage, backoff_ms: backoffMs } = body;
    const command = { type: 'failJob', id, retries, errorMessage, backoffMs } as const;
    return services.send(jobEnvelope(caller, body.worker_id, command));
  },

  throwError: ({ caller, id, body }, { services }) => {
    const { code, error_message: errorMessage } = body;
    const variables = unwrap(importVariables(body.variables));
    const command = { type: 'throwError', id, code, errorMessage, variables } as const;
    return services.send(jobEnvelope(caller, body.worker_id, command));
  },

  extendLock: ({ caller, id, body }, { services }) => {
    const { worker_id: workerId, lock_ms: lockMs } = body;
    return services.call(subjects.lockJob, { caller, id, mode: 'take', workerId, lockMs });
  },

  releaseJobs: ({ orgId, body }, { services }) =>
    services.call(subjects.releaseJobs, { orgId, workerId: body.worker_id, ids: body.ids }),

  endJobStream: ({ orgId, body }, { services }) =>
    services.call(subjects.endJobStream, {
      orgId,
      jobStreamId: body.id,
      workerId: body.worker_id,
      topic: body.topic,
      handOver: { keptIds: body.keep, lockMs: body.lock_ms, nextStreamId: body.next_id },
    }),
} satisfies Partial<Handlers>;

/** Locks jobs of several topics in one long poll, and returns each job as JSON text. */
export const fetchJobs: Operation<JobFetch, string[]> = {
  role: 'worker',
  run: (fetch, { caller, request }, { jobFetcher }) => jobFetcher.fetch(caller, fetch, request),
};

/** Sends the jobs of a topic to a worker, as it has room for them, until the stream ends. */
export const streamJobs: Operation<{ settings: JobStreamSettings; receiver: JobReceiver }, void> = {
  role: 'worker',
  run: ({ settings, receiver }, context, { jobStreams }) =>
    jobStreams.run(context, settings, receiver),
};

/** For a protocol that has its own format for variables. The command has them in the stored form. */
export const reportJob: Operation<{ workerId: string; command: JobCommand }, void> = {
  role: 'worker',
  run: ({ workerId, command }, { caller }, { services }) =>
    services.send(jobEnvelope(caller, workerId, command)),
};

export const changeJobLock: Operation<LockChange, null> = {
  role: 'worker',
  run: (change, { caller }, { services }) => services.call(subjects.lockJob, { ...change, caller }),
};

/** The variables that a job sees, or undefined if the job has ended. */
export const readJobVariables: Operation<
  { instanceId: string; jobId: string },
  Variables | undefined
> = {
  role: 'viewer',
  run: async ({ instanceId, jobId }, { orgId }, { services }) => {
    const reply = await services.read({ orgId, streamId: instanceId, waitId: jobId });
    if (!reply.ok && reply.problem.kind === 'notFound') return undefined;
    return unwrap(reply).scope?.variables;
  },
};

function jobEnvelope(
  caller: Caller,
  workerId: string | undefined,
  command: JobCommand,
): CommandEnvelope {
  return { caller: asWorker(caller, workerId), streamId: streamOf(command.id), workerId, command };
}
