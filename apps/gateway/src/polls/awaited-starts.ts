import { type api, type InstanceEnvelope, refuse } from '@millrace/contracts';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Refused } from '../http/problems';
import { RequestBodies } from '../http/request-bodies';
import { Services } from '../services';
import { LongPolls } from './long-polls';
import type { Poll } from './poll';

interface Started {
  orgId: string;
  id: string;
  /** The instance as the start left it, as JSON, if there was room to keep it. */
  firstAnswer?: Buffer;
}

/** Starts that wait for their instance to end. They hold none of its variables on the heap meanwhile. */
@Injectable()
export class AwaitedStarts {
  constructor(
    private readonly services: Services,
    private readonly polls: LongPolls,
    private readonly bodies: RequestBodies,
  ) {}

  /** Not `async`, since a suspended function would keep the order until the wait is over. */
  start(request: FastifyRequest, order: InstanceEnvelope, waitMs: number): Promise<api.Instance> {
    const { orgId } = order.caller;
    const poll = this.polls.open(request, waitMs);
    // Before the start, so that the hint of a quick end is not missed.
    this.polls.watch(poll, { instanceId: order.streamId });
    return this.services
      .orderAndShow(order)
      .then((instance) => {
        if (instance.ended_at !== null || poll.isOver) return instance;
        const json = Buffer.from(JSON.stringify(instance));
        const firstAnswer = this.bodies.keepWhileWaiting(request, json.length) ? json : undefined;
        return this.waitForEnd(poll, { orgId, id: instance.id, firstAnswer });
      })
      .finally(() => this.polls.leave(poll));
  }

  private async waitForEnd(poll: Poll, started: Started): Promise<api.Instance> {
    // A repeat by Idempotency-Key has the id of the first start.
    this.polls.watch(poll, { instanceId: started.id });
    for (;;) {
      await poll.next();
      if (!poll.hasClient) return firstAnswerOf(started);
      const instance = await this.read(started, poll.isOver);
      if (instance) return instance;
    }
  }

  /** Undefined if the wait goes on. After a failed read, the shared check wakes the poll again. */
  private async read(started: Started, isLast: boolean): Promise<api.Instance | undefined> {
    const { orgId, id } = started;
    const instance = await this.services.readInstance(orgId, id).catch(() => undefined);
    if (isLast) return instance ?? firstAnswerOf(started);
    return instance?.ended_at ? instance : undefined;
  }
}

/** The start is committed, and is the answer even if the wait fails. */
function firstAnswerOf({ id, firstAnswer }: Started): api.Instance {
  if (firstAnswer) return JSON.parse(firstAnswer.toString()) as api.Instance;
  const message = `Instance ${id} was started, but cannot be read now. Ask for it by its id.`;
  throw new Refused(refuse('unavailable', 'STARTED_BUT_UNREAD', message));
}
