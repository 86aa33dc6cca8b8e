import type { LockedJob } from '@millrace/contracts';
import { tenantOf } from './protocol';
import type { Topic } from './requests';
import { toDateResponse, toVariablesResponse } from './variable-responses';

/** A job has only one error message, so Camunda's error details are appended after this separator. */
const DETAILS = '\n\nDetails:\n';

export function joinError(message?: string | null, details?: string | null): string | undefined {
  return details ? `${message ?? ''}${DETAILS}${details}` : (message ?? undefined);
}

export function toExternalTaskResponse(job: LockedJob, topic: Topic, orgId: string): object {
  const [message, ...details] = job.error_message?.split(DETAILS) ?? [];
  const variables = topic.localVariables ? (job.local_variables ?? {}) : job.variables;
  const { traceparent } = job;
  return {
    id: job.id,
    topicName: job.topic,
    workerId: job.worker_id,
    lockExpirationTime: job.locked_until && toDateResponse(job.locked_until),
    createTime: toDateResponse(job.created_at),
    activityId: job.element_id,
    activityInstanceId: `${job.element_id}:${job.id}`,
    executionId: job.instance_id,
    processInstanceId: job.instance_id,
    processDefinitionId: job.definition_id,
    processDefinitionKey: job.process_key,
    businessKey: job.business_key,
    tenantId: tenantOf(orgId),
    priority: Number(job.headers.priority) || 0,
    // Workers recognise the first attempt by this null.
    retries: job.failed_at === null ? null : job.retries,
    errorMessage: message || null,
    errorDetails: details.join(DETAILS) || null,
    // Camunda's Java client drops fields that it does not know, so the trace context is also here.
    extensionProperties: topic.includeExtensionProperties ? { traceparent, ...job.headers } : {},
    variables: toVariablesResponse(variables, topic.variables),
    batch: job.batch,
    traceparent,
  };
}
