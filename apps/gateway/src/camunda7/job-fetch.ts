import type { JobSelection } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import type { JobFetch } from '../operations/polls/job-fetcher';
import { unwrap } from '../operations/refusals';
import { importVariables } from '../operations/variables';
import { toExternalTaskResponse } from './external-task';
import type { FetchAndLock, Topic } from './requests';

const DEFAULT_LOCK_MS = 50_000;

/** Translates the body of `fetchAndLock`. Topics that select only other tenants are left out. */
export function toJobFetch(body: FetchAndLock, orgId: string): JobFetch {
  const topics = (body.topics ?? []).filter(
    ({ tenantIdIn, withoutTenantId }) =>
      withoutTenantId || !tenantIdIn?.length || tenantIdIn.includes(orgId),
  );
  return {
    workerId: body.workerId,
    maxJobs: body.maxTasks,
    waitMs: body.asyncResponseTimeout ?? 0,
    topics: topics.map((topic) => ({
      topic: topic.topicName,
      selection: selectionOf(topic, body),
      lockMs: topic.lockDuration ?? DEFAULT_LOCK_MS,
      withLocals: topic.localVariables ?? undefined,
      ignoresPriority: !body.usePriority,
      serialize: (job) => stringifyJson(toExternalTaskResponse(job, topic, orgId)),
    })),
    retained: body,
  };
}

function selectionOf(topic: Topic, { sorting }: FetchAndLock): JobSelection | undefined {
  const selection = {
    businessKey: topic.businessKey ?? undefined,
    definitionIds: intersect(topic.processDefinitionId, topic.processDefinitionIdIn),
    processKeys: intersect(topic.processDefinitionKey, topic.processDefinitionKeyIn),
    versionTag: topic.processDefinitionVersionTag ?? undefined,
    variables: unwrap(importVariables(topic.processVariables)),
    newestFirst: sorting?.[0]?.sortOrder === 'desc' || undefined,
  };
  return Object.values(selection).some((part) => part !== undefined) ? selection : undefined;
}

/** If a topic has both filters, a task must pass both. */
function intersect(one?: string | null, list?: string[] | null): string[] | undefined {
  if (!list?.length) return one ? [one] : undefined;
  return one ? list.filter((each) => each === one) : list;
}
