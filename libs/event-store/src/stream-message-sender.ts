import { type Bus, sendCommands } from '@millrace/bus';
import { memoryLimits } from '@millrace/capacity';
import type { Sized } from '@millrace/catalog';
import {
  type Dispatch,
  type InstanceCommand,
  type InstanceEnvelope,
  ok,
  refuse,
  type Result,
  subjects,
} from '@millrace/contracts';
import { addressOf } from '@millrace/correlation';
import { followUp } from '@millrace/engine';
import { isTransient, type MessageSender, type OutboxMessage } from '@millrace/outbox';
import { logFailure } from '@millrace/platform';
import type { Logger } from 'pino';
import type { StreamMessage } from './commit-effects';
import { fillCommand } from './shared-values/shared-commands';
import type { SharedValueCache } from './shared-values/shared-value-cache';

type Destination = StreamMessage['to'];
type ParcelsTo<To extends Destination> = OutboxMessage<Extract<StreamMessage, { to: To }>>[];
type Answers = Promise<Result<unknown>[]>;

const NOT_SENT = refuse('overloaded', 'OVERLOADED', 'It is left for a later delivery.');

/** Takes what instances and clusters send to the services that it is meant for. */
export class StreamMessageSender implements MessageSender<StreamMessage> {
  private readonly routes: { [To in Destination]: (parcels: ParcelsTo<To>) => Answers } = {
    instance: (parcels) => this.command(parcels),
    process: async (parcels) => this.reply(parcels, await this.start(parcels)),
    decision: async (parcels) => this.reply(parcels, await this.evaluate(parcels)),
    everyone: (parcels) => this.broadcast(parcels),
    correlation: (parcels) => this.publish(parcels),
    buffer: (parcels) => this.lookInBuffer(parcels),
    batching: (parcels) => this.askCluster(parcels),
  };

  constructor(
    private readonly bus: Bus,
    private readonly sharedValues: SharedValueCache,
    private readonly log: Logger,
  ) {}

  groupOf(content: StreamMessage): string | undefined {
    if (content.to === 'everyone' || content.to === 'correlation') return undefined;
    // A member is in its cluster before the cluster hears more of it.
    if (content.to === 'batching' && content.request.type === 'arrive') return 'arrival';
    return content.to;
  }

  async deliver(parcels: OutboxMessage<StreamMessage>[]): Promise<boolean[]> {
    const taken = new Set<OutboxMessage<StreamMessage>>();
    const destinations = new Set(parcels.map((parcel) => parcel.content.to));
    const deliveries = [...destinations].map(async (to) => {
      const share = parcels.filter((parcel) => parcel.content.to === to);
      const answers = await this.routes[to](share as never);
      share.forEach((parcel, index) => {
        const answer = answers[index];
        if (answer && !isTransient(answer)) taken.add(parcel);
      });
    });
    await Promise.all(deliveries);
    return parcels.map((parcel) => taken.has(parcel));
  }

  /** Shared values are filled in up to a page. The rest of such a lane is left for the next. */
  private async command(parcels: ParcelsTo<'instance'>): Answers {
    const orders = new Map<OutboxMessage<unknown>, InstanceEnvelope>();
    const stopped = new Set<string>();
    let bytes = 0;
    for (const parcel of parcels) {
      const { lane, caller, content } = parcel;
      const isShared = content.sharedFields ?? content.sharedVariables;
      if (isShared && bytes > memoryLimits.page / 2) stopped.add(lane);
      if (stopped.has(lane)) continue;
      const filled = isShared ? await this.fill(parcel) : { value: content.command, bytes: 0 };
      if (filled)
        orders.set(parcel, { caller, streamId: content.instanceId, command: filled.value });
      else stopped.add(lane);
      bytes += filled?.bytes ?? 0;
    }
    const answers = (await sendCommands(this.bus, [...orders.values()])).values();
    return parcels.map((parcel) => (orders.has(parcel) && answers.next().value) || NOT_SENT);
  }

  private fill({
    lane,
    caller,
    content,
  }: ParcelsTo<'instance'>[number]): Promise<Sized<InstanceCommand> | undefined> {
    return fillCommand(this.sharedValues, caller.orgId, lane, content).catch((error: unknown) => {
      logFailure(this.log.child({ lane }), error, 'A command could not be completed for delivery');
      return undefined;
    });
  }

  private start(parcels: ParcelsTo<'process'>): Answers {
    const orders = parcels.map(
      ({ caller, content: { instanceId, process, beginning } }): InstanceEnvelope => ({
        caller,
        streamId: instanceId,
        command: { type: 'startProcess', process, beginning },
      }),
    );
    return sendCommands(this.bus, orders);
  }

  private async evaluate(parcels: ParcelsTo<'decision'>): Answers {
    const requests = parcels.map(
      ({ caller, lane, content: { decision, variables, sharedVariables, elementId } }) => ({
        caller,
        decision,
        variables,
        sharedVariables,
        origin: { instanceId: lane, elementId },
      }),
    );
    const answers = await this.bus.callEach(
      subjects.evaluate,
      requests,
      ({ origin }) => origin?.instanceId ?? '',
    );
    return answers.map((answer) => {
      if (!answer.ok) return answer;
      const { id: evaluationId, result, output_name: outputName, error } = answer.value;
      return ok(error === null ? { evaluationId, result, outputName } : { evaluationId, error });
    });
  }

  /** Hands an answer back to the sender. The parcel stays until that is stored too. */
  private async reply(parcels: OutboxMessage<Dispatch>[], answers: Result<unknown>[]): Answers {
    const replies = parcels.flatMap(({ caller, lane, content }, index) => {
      const answer = answers[index];
      const command = answer && !isTransient(answer) && followUp(content, answer);
      if (!command) return [];
      const actor = content.to === 'decision' ? `decision:${content.decision.key}` : caller.actor;
      const once = { id: `${caller.once?.id}:reply` };
      return { index, order: { caller: { ...caller, actor, once }, streamId: lane, command } };
    });
    const stored = await sendCommands(
      this.bus,
      replies.map(({ order }) => order),
    );
    const final = [...answers];
    stored.forEach((answer, place) => {
      const index = replies[place]?.index;
      if (index !== undefined) final[index] = answer;
    });
    return final;
  }

  private broadcast(parcels: ParcelsTo<'everyone'>): Answers {
    const calls = parcels.map(({ caller, content }) =>
      this.bus.call(subjects.broadcast, { caller, notice: content.notice }),
    );
    return Promise.all(calls);
  }

  private publish(parcels: ParcelsTo<'correlation'>): Answers {
    const calls = parcels.map(({ caller, content: { message } }) =>
      this.bus.call(subjects.publish, { caller, message }, addressOf(message)),
    );
    return Promise.all(calls);
  }

  private async lookInBuffer(parcels: ParcelsTo<'buffer'>): Answers {
    const wanted = parcels.map(({ caller, content }) => ({
      orgId: caller.orgId,
      name: content.name,
      key: content.key,
    }));
    const answer = await this.bus.call(subjects.subscribed, wanted);
    return parcels.map(() => answer);
  }

  private askCluster(parcels: ParcelsTo<'batching'>): Answers {
    const requests = parcels.map(({ caller, content }) => ({ caller, request: content.request }));
    return this.bus.callEach(subjects.askCluster, requests, ({ request }) =>
      request.type === 'arrive' ? request.group : request.memberId,
    );
  }
}
