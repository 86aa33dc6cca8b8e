import { type api, type InstanceEnvelope, refuse } from '@millrace/contracts';
import type { RequestState } from '../operation';
import { Refused } from '../refusals';
import type { Services } from '../services';
import type { LongPolls } from './long-polls';
import type { Poll } from './poll';

interface Started {
  orgId: string;
  id: string;
  /** The instance just after the start, as JSON, if there was memory to keep it. */
  firstResponse?: Buffer;
}

interface Wait {
  poll: Poll;
  ended?: api.Instance;
}

/** Starts an instance and waits for its end, without keeping its variables on the heap. */
export class AwaitedStarts {
  /** The waits that an instance may be pushed to, by its id. */
  private readonly waits = new Map<string, Wait>();

  constructor(
    private readonly services: Services,
    private readonly polls: LongPolls,
    private readonly gatewayId: string,
  ) {}

  /** Not `async`, since a suspended function would keep the envelope until the wait is over. */
  start(request: RequestState, envelope: InstanceEnvelope, waitMs: number): Promise<api.Instance> {
    const { caller, streamId } = envelope;
    const { orgId } = caller;
    const poll = this.polls.open(request, waitMs);
    const wait: Wait = { poll };
    // This comes before the start, so that the notification of a quick end is not missed.
    this.polls.watch(poll, { instanceId: streamId });
    this.waits.set(streamId, wait);
    envelope.awaitedBy = this.gatewayId;
    return this.services
      .sendAndRead(envelope)
      .then((instance) => {
        if (instance.ended_at !== null || poll.isOver) return wait.ended ?? instance;
        const json = Buffer.from(JSON.stringify(instance));
        const firstResponse = request.memory.tryReserve('waiting', json.length) ? json : undefined;
        return this.waitForEnd(wait, { orgId, id: instance.id, firstResponse });
      })
      .finally(() => {
        this.waits.delete(streamId);
        this.polls.leave(poll);
      });
  }

  /** The commit that ended the instance has pushed it, so it need not be read. */
  onEnd(instance: api.Instance): void {
    const wait = this.waits.get(instance.id);
    if (!wait) return;
    wait.ended = instance;
    wait.poll.end();
  }

  private async waitForEnd(wait: Wait, started: Started): Promise<api.Instance> {
    const { poll } = wait;
    // A repeated request returns the id of the first start, which differs from the envelope's.
    this.polls.watch(poll, { instanceId: started.id });
    for (;;) {
      await poll.next();
      if (wait.ended) return wait.ended;
      if (!poll.hasClient) return firstResponseOf(started);
      const instance = await this.read(started, poll.isOver);
      if (instance) return instance;
    }
  }

  /** Returns undefined to keep waiting. After a failed read, the shared check wakes the poll again. */
  private async read(started: Started, isLast: boolean): Promise<api.Instance | undefined> {
    const { orgId, id } = started;
    const instance = await this.services.readInstance(orgId, id).catch(() => undefined);
    if (isLast) return instance ?? firstResponseOf(started);
    return instance?.ended_at ? instance : undefined;
  }
}

/** The start is committed, so its result is the response even if the wait fails. */
function firstResponseOf({ id, firstResponse }: Started): api.Instance {
  if (firstResponse) return JSON.parse(firstResponse.toString()) as api.Instance;
  const message = `Instance ${id} was started, but cannot be read now. Ask for it by its id.`;
  throw new Refused(refuse('unavailable', 'STARTED_BUT_UNREAD', message));
}
