import type { LockedJob } from '@millrace/contracts';
import { tenantOf } from './protocol';
import type { Topic } from './requests';
import { showDate, showVariables } from './show-variables';

/** A job has one error message, so Camunda's details follow it under this line. */
const DETAILS = '\n\nDetails:\n';

export function joinError(message?: string | null, details?: string | null): string | undefined {
  return details ? `${message ?? ''}${DETAILS}${details}` : (message ?? undefined);
}

export function showExternalTask(job: LockedJob, topic: Topic, orgId: string): object {
  const [message, ...details] = job.error_message?.split(DETAILS) ?? [];
  const variables = topic.localVariables ? (job.local_variables ?? {}) : job.variables;
  const { traceparent } = job;
  return {
    id: job.id,
    topicName: job.topic,
    workerId: job.worker_id,
    lockExpirationTime: job.locked_until && showDate(job.locked_until),
    createTime: showDate(job.created_at),
    activityId: job.element_id,
    activityInstanceId: `${job.element_id}:${job.id}`,
    executionId: job.instance_id,
    processInstanceId: job.instance_id,
    processDefinitionId: job.definition_id,
    processDefinitionKey: job.process_key,
    businessKey: job.business_key,
    tenantId: tenantOf(orgId),
    priority: Number(job.headers.priority) || 0,
    // Workers tell the first try by this null.
    retries: job.failed_at === null ? null : job.retries,
    errorMessage: message || null,
    errorDetails: details.join(DETAILS) || null,
    // Camunda's Java client drops fields that it does not know, so the context is here too.
    extensionProperties: topic.includeExtensionProperties ? { traceparent, ...job.headers } : {},
    variables: showVariables(variables, topic.variables),
    batch: job.batch,
    traceparent,
  };
}
