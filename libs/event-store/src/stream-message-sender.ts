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
type MessagesTo<To extends Destination> = OutboxMessage<Extract<StreamMessage, { to: To }>>[];
type Answers = Promise<Result<unknown>[]>;

const SENT_SINGLY: readonly Destination[] = ['everyone', 'correlation', 'messageReturn'];

const NOT_SENT = refuse('overloaded', 'OVERLOADED', 'The message will be delivered later.');

/** Delivers the outbox messages of instances and clusters to the services that receive them. */
export class StreamMessageSender implements MessageSender<StreamMessage> {
  private readonly routes: { [To in Destination]: (messages: MessagesTo<To>) => Answers } = {
    instance: (messages) => this.command(messages),
    process: async (messages) => this.reply(messages, await this.start(messages)),
    decision: async (messages) => this.reply(messages, await this.evaluate(messages)),
    everyone: (messages) => this.broadcast(messages),
    correlation: (messages) => this.publish(messages),
    messageReturn: (messages) => this.returnMessage(messages),
    keyRelease: (messages) => this.releaseKey(messages),
    buffer: (messages) => this.checkMessageBuffer(messages),
    batching: (messages) => this.askCluster(messages),
  };

  constructor(
    private readonly bus: Bus,
    private readonly sharedValues: SharedValueCache,
    private readonly log: Logger,
  ) {}

  groupOf(content: StreamMessage): string | undefined {
    if (SENT_SINGLY.includes(content.to)) return undefined;
    // Arrivals form a group of their own, so that a member has joined its cluster before its next
    // requests are sent.
    if (content.to === 'batching' && content.request.type === 'arrive') return 'arrival';
    return content.to;
  }

  async deliver(messages: OutboxMessage<StreamMessage>[]): Promise<boolean[]> {
    const answered = new Set<OutboxMessage<StreamMessage>>();
    const destinations = new Set(messages.map((message) => message.content.to));
    const deliveries = [...destinations].map(async (to) => {
      const selected = messages.filter((message) => message.content.to === to);
      const answers = await this.sendTo(to, selected);
      selected.forEach((message, index) => {
        const answer = answers[index];
        if (answer && !isTransient(answer)) answered.add(message);
      });
    });
    await Promise.all(deliveries);
    return messages.map((message) => answered.has(message));
  }

  /** A failure, such as an unknown destination, does not affect the other destinations. */
  private async sendTo(to: Destination, messages: OutboxMessage<StreamMessage>[]): Answers {
    try {
      return await this.routes[to](messages as never);
    } catch (error) {
      const log = this.log.child({ to, orderingKey: messages[0]?.orderingKey });
      logFailure(log, error, 'A delivery failed, and will be tried again');
      return [];
    }
  }

  /**
   * Loads shared values into the commands, up to a byte limit. A later message that needs them is left
   * for the next delivery, and so are the later messages with its ordering key.
   */
  private async command(messages: MessagesTo<'instance'>): Answers {
    const envelopes = new Map<OutboxMessage<unknown>, InstanceEnvelope>();
    const stopped = new Set<string>();
    let bytes = 0;
    for (const message of messages) {
      const { orderingKey, caller, content } = message;
      const isShared = content.sharedFields ?? content.sharedVariables;
      if (isShared && bytes > memoryLimits.page / 2) stopped.add(orderingKey);
      if (stopped.has(orderingKey)) continue;
      const filled = isShared ? await this.fill(message) : { value: content.command, bytes: 0 };
      if (filled) {
        envelopes.set(message, { caller, streamId: content.instanceId, command: filled.value });
      } else stopped.add(orderingKey);
      bytes += filled?.bytes ?? 0;
    }
    const answers = (await sendCommands(this.bus, [...envelopes.values()])).values();
    return messages.map((message) => (envelopes.has(message) && answers.next().value) || NOT_SENT);
  }

  private fill({
    orderingKey,
    caller,
    content,
  }: MessagesTo<'instance'>[number]): Promise<Sized<InstanceCommand> | undefined> {
    return fillCommand(this.sharedValues, caller.orgId, orderingKey, content).catch(
      (error: unknown) => {
        logFailure(
          this.log.child({ orderingKey }),
          error,
          'A command could not be completed for delivery',
        );
        return undefined;
      },
    );
  }

  private start(messages: MessagesTo<'process'>): Answers {
    const envelopes = messages.map(
      ({ caller, content: { instanceId, process, beginning } }): InstanceEnvelope => ({
        caller,
        streamId: instanceId,
        command: { type: 'startProcess', process, beginning },
      }),
    );
    return sendCommands(this.bus, envelopes);
  }

  private async evaluate(messages: MessagesTo<'decision'>): Answers {
    const requests = messages.map(
      ({ caller, orderingKey, content: { decision, variables, sharedVariables, elementId } }) => ({
        caller,
        decision,
        variables,
        sharedVariables,
        origin: { instanceId: orderingKey, elementId },
      }),
    );
    const answers = await this.bus.callEach(
      subjects.evaluate,
      requests,
      ({ origin }) => origin?.instanceId ?? '',
    );
    return answers.map((answer) => {
      if (!answer.ok) return answer;
      const {
        id: evaluationId,
        result,
        output_name: outputName,
        is_one_hit: isOneHit,
        error,
      } = answer.value;
      return ok(
        error === null ? { evaluationId, result, outputName, isOneHit } : { evaluationId, error },
      );
    });
  }

  /**
   * Sends each answer back to the stream that asked. Its message stays in the outbox until that
   * stream has stored the answer.
   */
  private async reply(messages: OutboxMessage<Dispatch>[], answers: Result<unknown>[]): Answers {
    const replies = messages.flatMap(({ caller, orderingKey, content }, index) => {
      const answer = answers[index];
      const command = answer && !isTransient(answer) && followUp(content, answer);
      if (!command) return [];
      const actor = content.to === 'decision' ? `decision:${content.decision.key}` : caller.actor;
      const once = { id: `${caller.once?.id}:reply` };
      return {
        index,
        envelope: { caller: { ...caller, actor, once }, streamId: orderingKey, command },
      };
    });
    const stored = await sendCommands(
      this.bus,
      replies.map(({ envelope }) => envelope),
    );
    const final = [...answers];
    stored.forEach((answer, position) => {
      const index = replies[position]?.index;
      if (index !== undefined) final[index] = answer;
    });
    return final;
  }

  private broadcast(messages: MessagesTo<'everyone'>): Answers {
    const calls = messages.map(({ caller, content }) =>
      this.bus.call(subjects.broadcast, { caller, notice: content.notice }),
    );
    return Promise.all(calls);
  }

  private publish(messages: MessagesTo<'correlation'>): Answers {
    const calls = messages.map(({ caller, content: { message } }) =>
      this.bus.call(subjects.publish, { caller, message }, addressOf(message)),
    );
    return Promise.all(calls);
  }

  private returnMessage(messages: MessagesTo<'messageReturn'>): Answers {
    const calls = messages.map(({ caller, content: { returned } }) =>
      this.bus.call(subjects.returnMessage, { caller, returned }, addressOf(returned.message)),
    );
    return Promise.all(calls);
  }

  private releaseKey(messages: MessagesTo<'keyRelease'>): Answers {
    const calls = messages.map(({ caller: { orgId }, content: { processKey, key } }) =>
      this.bus.call(subjects.keyReleased, { orgId, processKey, key }),
    );
    return Promise.all(calls);
  }

  private async checkMessageBuffer(messages: MessagesTo<'buffer'>): Answers {
    const wanted = messages.map(({ caller, content }) => ({
      orgId: caller.orgId,
      name: content.name,
      key: content.key,
    }));
    const answer = await this.bus.call(subjects.subscribed, wanted);
    return messages.map(() => answer);
  }

  private askCluster(messages: MessagesTo<'batching'>): Answers {
    const requests = messages.map(({ caller, content }) => ({ caller, request: content.request }));
    return this.bus.callEach(subjects.askCluster, requests, ({ request }) =>
      request.type === 'arrive' ? request.group : request.memberId,
    );
  }
}
