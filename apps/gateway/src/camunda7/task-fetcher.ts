import { randomInt } from 'node:crypto';
import { Bus } from '@millrace/bus';
import { ByteBudget, memoryLimits, parsedSizeOf, type Release } from '@millrace/capacity';
import {
  type Caller,
  type JobSelection,
  limits,
  ok,
  type Result,
  subjects,
} from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { asWorker } from '../access/callers';
import { Refused, tooMuchData, unwrap } from '../http/problems';
import { RequestBodies } from '../http/request-bodies';
import { importVariables } from '../http/variables';
import { LongPolls } from '../polls/long-polls';
import type { JobInterest } from '../polls/poll-group';
import { showExternalTask } from './external-task';
import type { FetchAndLock, Topic } from './requests';

const DEFAULT_LOCK_MS = 50_000;
/** What the registry of long polls keeps for each topic. */
const BYTES_PER_TOPIC = 500;

interface Wanted extends JobInterest {
  asked: Topic;
}

/** One long poll over several topics. */
@Injectable()
export class TaskFetcher {
  /** The tasks that fetches hold while they ask for those of further topics. */
  private readonly collected = new ByteBudget(memoryLimits.smallCache);

  constructor(
    private readonly bus: Bus,
    private readonly polls: LongPolls,
    private readonly bodies: RequestBodies,
  ) {}

  /** Gives the list of tasks as JSON. */
  async fetch(caller: Caller, body: FetchAndLock, request: FastifyRequest): Promise<Buffer> {
    const interests = interestsOf(caller.orgId, body);
    const waitMs = body.maxTasks === 0 ? 0 : (body.asyncResponseTimeout ?? 0);
    if (waitMs > 0) {
      const kept =
        parsedSizeOf(JSON.stringify([body, interests])) + interests.length * BYTES_PER_TOPIC;
      if (!this.bodies.keepWhileWaiting(request, kept)) throw new Refused(tooMuchData());
    }
    // One Idempotency-Key cannot stand for several activations.
    const worker = asWorker({ ...caller, once: undefined }, body.workerId);
    const activate = (due: Wanted[]): Promise<string[]> => this.collect(worker, body, due);
    const tasks = await this.polls.waitForJobs({ request, waitMs, interests, activate });
    return Buffer.from(`[${tasks.join()}]`);
  }

  /** Asks for one topic after the other, until it has enough tasks or enough bytes. */
  private async collect(caller: Caller, body: FetchAndLock, topics: Wanted[]): Promise<string[]> {
    const tasks: string[] = [];
    const reservations: Release[] = [];
    let bytes = 0;
    try {
      for (const topic of topics) {
        const maxJobs = Math.min(body.maxTasks, limits.bulkItems) - tasks.length;
        if (maxJobs === 0) break;
        const found = await this.activate(caller, body.workerId, topic, maxJobs);
        // What is locked already has to reach the worker.
        if (!found.ok && tasks.length > 0) break;
        const added = unwrap(found);
        tasks.push(...added);
        const addedBytes = added.reduce((sum, task) => sum + task.length, 0);
        bytes += addedBytes;
        const release = bytes < memoryLimits.page && this.collected.tryReserve(addedBytes);
        if (!release) break;
        reservations.push(release);
      }
      return tasks;
    } finally {
      for (const release of reservations) release();
    }
  }

  /** Gives each task as JSON, which takes less memory than its objects. */
  private async activate(
    caller: Caller,
    workerId: string,
    { topic, selection, asked }: Wanted,
    maxJobs: number,
  ): Promise<Result<string[]>> {
    const jobs = await this.bus.call(subjects.activateJobs, {
      caller,
      workerId,
      topic,
      maxJobs,
      lockMs: asked.lockDuration ?? DEFAULT_LOCK_MS,
      selection,
      withLocals: asked.localVariables ?? undefined,
    });
    if (!jobs.ok) return jobs;
    return ok(jobs.value.map((job) => stringifyJson(showExternalTask(job, asked, caller.orgId))));
  }
}

function interestsOf(orgId: string, body: FetchAndLock): Wanted[] {
  const topics = (body.topics ?? []).filter(
    ({ tenantIdIn, withoutTenantId }) =>
      withoutTenantId || !tenantIdIn?.length || tenantIdIn.includes(orgId),
  );
  // Each poll begins at another topic, so that a busy one starves none.
  topics.push(...topics.splice(0, randomInt(topics.length || 1)));
  return topics.map((asked) => ({
    orgId,
    topic: asked.topicName,
    selection: selectionOf(asked, body),
    asked,
  }));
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
