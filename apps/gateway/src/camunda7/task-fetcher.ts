import { randomInt } from 'node:crypto';
import { Bus } from '@millrace/bus';
import { type Caller, type JobSelection, limits, subjects } from '@millrace/contracts';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { asWorker } from '../access/callers';
import { Doorbell, jobsBell } from '../api/doorbell';
import { unwrap } from '../http/problems';
import { importVariables } from '../http/variables';
import { showExternalTask } from './external-task';
import type { FetchAndLock, Topic } from './requests';

const DEFAULT_LOCK_MS = 50_000;

/** One long poll over several topics. */
@Injectable()
export class TaskFetcher {
  constructor(
    private readonly bus: Bus,
    private readonly doorbell: Doorbell,
  ) {}

  async fetch(caller: Caller, body: FetchAndLock, request: FastifyRequest): Promise<object[]> {
    const { orgId } = caller;
    const topics = (body.topics ?? []).filter(
      ({ tenantIdIn, withoutTenantId }) =>
        withoutTenantId || !tenantIdIn?.length || tenantIdIn.includes(orgId),
    );
    // Each poll begins at another topic, so that a busy one starves none.
    topics.push(...topics.splice(0, randomInt(topics.length || 1)));

    const bells = topics.map(({ topicName }) => jobsBell(orgId, topicName));
    // One Idempotency-Key cannot stand for several activations.
    const worker = asWorker({ ...caller, once: undefined }, body.workerId);
    const tasks = await this.doorbell.wait({
      bells,
      waitMs: body.asyncResponseTimeout ?? 0,
      request,
      look: () => this.look(worker, body, topics),
      isEnough: (found) => found.length > 0 || body.maxTasks === 0,
    });
    if (tasks.length === body.maxTasks) for (const bell of bells) this.doorbell.ring(bell);
    return tasks;
  }

  private async look(caller: Caller, body: FetchAndLock, topics: Topic[]): Promise<object[]> {
    const tasks: object[] = [];
    for (const topic of topics) {
      const maxJobs = Math.min(body.maxTasks, limits.bulkItems) - tasks.length;
      if (maxJobs === 0) break;
      const jobs = await this.bus.call(subjects.activateJobs, {
        caller,
        workerId: body.workerId,
        topic: topic.topicName,
        maxJobs,
        lockMs: topic.lockDuration ?? DEFAULT_LOCK_MS,
        selection: selectionOf(topic, body),
        withLocals: topic.localVariables ?? undefined,
      });
      // What is locked already has to reach the worker.
      if (!jobs.ok && tasks.length > 0) break;
      tasks.push(...unwrap(jobs).map((job) => showExternalTask(job, topic, caller.orgId)));
    }
    return tasks;
  }
}

function selectionOf(topic: Topic, { sorting }: FetchAndLock): JobSelection | undefined {
  const selection = {
    businessKey: topic.businessKey ?? undefined,
    definitionIds: allowed(topic.processDefinitionId, topic.processDefinitionIdIn),
    processKeys: allowed(topic.processDefinitionKey, topic.processDefinitionKeyIn),
    versionTag: topic.processDefinitionVersionTag ?? undefined,
    variables: unwrap(importVariables(topic.processVariables)),
    newestFirst: sorting?.[0]?.sortOrder === 'desc' || undefined,
  };
  return Object.values(selection).some((part) => part !== undefined) ? selection : undefined;
}

/** Where a topic has both filters, a task must pass both. */
function allowed(one?: string | null, list?: string[] | null): string[] | undefined {
  if (!list?.length) return one ? [one] : undefined;
  return one ? list.filter((each) => each === one) : list;
}
