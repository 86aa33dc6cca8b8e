import {
  type api,
  type JobWait,
  type LockedJob,
  streamOf,
  type TaskWait,
  type WorkScope,
} from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import type { JobRow, TaskRow, Traced } from '@millrace/store';

/** The fields of a response that are not in the row. */
export interface WorkContext {
  processKey: string;
  instanceId?: string;
  batch?: api.Job['batch'];
}

function instanceOf(row: JobRow | TaskRow, context: WorkContext): string {
  return context.instanceId ?? row.member_ids?.[0] ?? streamOf(row.id);
}

export function toJobResponse(row: JobRow, context: WorkContext): api.Job {
  const details = JSON.parse(row.details ?? '{}') as Pick<JobWait, 'headers' | 'errorMessage'>;
  return {
    id: row.id,
    topic: row.topic,
    instance_id: instanceOf(row, context),
    definition_id: row.definition_id,
    process_key: context.processKey,
    element_id: row.element_id,
    headers: details.headers ?? {},
    retries: row.retries,
    error_message: details.errorMessage ?? null,
    failed_at: isoTime(row.failed_at),
    worker_id: row.worker_id,
    locked_until: isoTime(row.locked_until),
    expired_locks: row.expired_locks,
    created_at: isoTime(row.created_at),
    batch: context.batch,
  };
}

export function toLockedJob(
  row: JobRow & Traced,
  context: WorkContext,
  scope: WorkScope,
): LockedJob {
  // This runs for every job, and V8 is very slow to add fields after a spread.
  return Object.assign(toJobResponse(row, context), {
    business_key: scope.businessKey,
    variables: scope.variables,
    local_variables: scope.localVariables,
    traceparent: row.traceparent ?? undefined,
  });
}

export function toTaskResponse(row: TaskRow, context: WorkContext): api.Task {
  const details = JSON.parse(row.details) as Pick<TaskWait, 'name' | 'candidateUsers' | 'headers'>;
  return {
    id: row.id,
    name: details.name,
    instance_id: instanceOf(row, context),
    definition_id: row.definition_id,
    process_key: context.processKey,
    element_id: row.element_id,
    headers: details.headers ?? {},
    assignee: row.assignee,
    candidate_groups: row.candidate_groups,
    candidate_users: details.candidateUsers,
    created_at: isoTime(row.created_at),
    batch: context.batch,
  };
}
