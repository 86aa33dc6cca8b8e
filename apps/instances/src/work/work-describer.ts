import { Bus, readInstances, sendCommands } from '@millrace/bus';
import {
  type api,
  type BatchWork,
  type Caller,
  type CommandEnvelope,
  isClusterId,
  notFound,
  ok,
  type Refusal,
  type Result,
  streamOf,
  type WorkScope,
} from '@millrace/contracts';
import { isQuarantined } from '@millrace/event-store';
import type { StreamHead } from '@millrace/store';
import { Injectable } from '@nestjs/common';

/**
 * The variables of a job or task. They are read from its instance, or from its cluster's members.
 */
export interface Described extends WorkScope {
  instanceId: string;
  batch?: api.Job['batch'];
}

export interface DescribeOptions {
  /** A worker is about to get these jobs, which closes their clusters. */
  isTaking?: boolean;
  withLocals?: boolean;
}

type WorkMembers = Pick<BatchWork, 'members'> & Partial<BatchWork>;

@Injectable()
export class WorkDescriber {
  constructor(private readonly bus: Bus) {}

  async describe(
    caller: Caller,
    rows: ({ id: string } & StreamHead)[],
    options: DescribeOptions = {},
  ): Promise<Result<Described>[]> {
    const ids = rows.map(({ id }) => id);
    const heads = new Map(rows.map(({ id, head }) => [id, head ?? undefined]));
    const memberships = await this.findMembers(caller, ids, options);
    // The first item is always read. The others are read until the page is full.
    const readRequests = memberships.flatMap((each, index) =>
      (each.ok ? each.value.members : []).map(({ instanceId, stepId }) => ({
        orgId: caller.orgId,
        streamId: instanceId,
        waitId: stepId,
        head: heads.get(stepId),
        isOptional: index > 0,
        withLocals: options.withLocals,
      })),
    );
    const answers = await readInstances(this.bus, readRequests);

    let next = 0;
    return ids.map((id, index) => {
      const work = memberships[index] ?? notFound('job', id);
      if (!work.ok) return work;
      const present: (WorkScope & { instanceId: string })[] = [];
      const own = answers.slice(next, (next += work.value.members.length));
      for (const [position, { instanceId }] of work.value.members.entries()) {
        const answer = own[position];
        if (answer?.ok && answer.value.scope) present.push({ instanceId, ...answer.value.scope });
        else if (answer && !answer.ok && !isMissing(answer)) return answer;
      }
      return present[0]
        ? ok({ batch: batchOf(work.value, present), ...present[0] })
        : notFound('job', id);
    });
  }

  private async findMembers(
    caller: Caller,
    ids: string[],
    { isTaking }: DescribeOptions,
  ): Promise<Result<WorkMembers>[]> {
    const envelopes = ids.filter(isClusterId).map((id): CommandEnvelope => ({
      caller: { ...caller, once: undefined },
      streamId: streamOf(id),
      command: { type: isTaking ? 'takeJob' : 'describeWork', id },
    }));
    const answers = await sendCommands(this.bus, envelopes);
    return ids.map((id) => {
      if (!isClusterId(id)) return ok({ members: [{ instanceId: streamOf(id), stepId: id }] });
      const answer = answers.shift() ?? notFound('job', id);
      if (!answer.ok) return answer;
      return answer.value.work ? ok(answer.value.work) : notFound('job', id);
    });
  }
}

/** A member that has just left, or is in quarantine, is left out. */
export function isMissing(refusal: Refusal): boolean {
  return refusal.problem.kind === 'notFound' || isQuarantined(refusal);
}

function batchOf(
  { id, turn }: WorkMembers,
  members: (WorkScope & { instanceId: string })[],
): Described['batch'] {
  if (id === undefined) return undefined;
  if (turn) return { id, ...turn };
  return {
    id,
    members: members.map(({ instanceId, variables }) => ({ instance_id: instanceId, variables })),
  };
}
