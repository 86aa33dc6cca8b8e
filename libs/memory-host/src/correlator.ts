import {
  type Beginning,
  type Json,
  type Message,
  type Broadcast,
  ok,
  type Result,
  streamOf,
} from '@millrace/contracts';
import * as rules from '@millrace/correlation';
import type { Instances } from './instances';
import { MessageBuffer } from './message-buffer';
import type { Repository } from './repository';
import type { StartEvents } from './start-events';
import type { Subscriptions } from './subscriptions';

const NONE: ReadonlySet<string> = new Set();

interface Parts {
  instances: Instances;
  repository: Repository;
  startEvents: StartEvents;
  subscriptions: Subscriptions;
}

/** Performs the look-ups and deliveries for the rules in libs/correlation. */
export class Correlator {
  private readonly buffer = new MessageBuffer();
  private readonly records = new Map<string, Json>();

  constructor(private readonly parts: Parts) {}

  /** Gives the number of recipients. */
  broadcast(reported: Broadcast): number {
    const { instances, startEvents, subscriptions } = this.parts;
    const broadcast = this.rememberRecord(reported);
    const audience = rules.audienceOf(broadcast);
    const subscriptionIds = audience.waiting ? subscriptions.select(audience.waiting) : [];
    const waiting = rules.groupByRecipient(subscriptionIds, audience);
    const starts = audience.starts ? startEvents.select(audience.starts) : [];
    const recipients = waiting.size + starts.length;
    // Waiting instances go first: a record's change may end one, which allows a new one to start.
    for (const [instanceId, ids] of waiting) {
      instances.execute(instanceId, rules.deliveryOf(broadcast, recipients, ids));
    }
    for (const event of starts) {
      this.start(event, rules.broadcastStartParameters(broadcast, recipients, event.elementId));
    }
    return recipients;
  }

  publish(message: Message, now: number): Result<rules.MessageOutcome> {
    const lifetime = rules.lifetimeOf(message, now);
    if (!lifetime.ok) return lifetime;
    const { expiresAt, rememberedUntil } = lifetime.value;
    if (this.buffer.isRepeat(message, now, rememberedUntil)) return ok('duplicate');

    // Older messages go first, even to a subscription that has not been offered the buffer yet.
    if (this.findSubscription(message, NONE)) this.offerBuffered(message, now);
    const outcome = this.route(message, { expiresAt, isBuffered: false }, now);
    if (outcome === 'buffered') this.buffer.add({ message, expiresAt });
    return ok(outcome);
  }

  /** Routes the buffered messages for a name and key, oldest first, until one finds no receiver. */
  offerBuffered(address: Pick<Message, 'name' | 'key'>, now: number): void {
    for (;;) {
      const buffered = this.buffer.oldestFor(address, now);
      if (!buffered) return;
      const pending = { expiresAt: buffered.expiresAt, isBuffered: true };
      if (this.route(buffered.message, pending, now) === 'buffered') return;
      this.buffer.remove(buffered);
    }
  }

  private route(
    message: Message,
    pending: rules.PendingMessage,
    now: number,
  ): rules.MessageOutcome {
    const skipped = new Set<string>();
    for (;;) {
      const subscriptionId = this.findSubscription(message, skipped);
      const startEvents = rules.mayStartProcess(pending, subscriptionId)
        ? this.parts.startEvents.select(rules.startsOf(message))
        : [];
      const route = rules.routeMessage(pending, { subscriptionId, startEvents }, now);
      if (route.outcome === 'buffered' || route.outcome === 'dropped') return route.outcome;
      const result = rules.resultOfDelivery(route, this.deliver(message, route));
      if ('outcome' in result) return result.outcome;
      skipped.add(result.skipSubscription);
    }
  }

  private findSubscription(message: Message, skipped: ReadonlySet<string>): string | undefined {
    for (const id of this.parts.subscriptions.select(rules.receiversOf(message))) {
      if (!skipped.has(id)) return id;
    }
    return undefined;
  }

  /** Returns whether the destination accepted the message. */
  private deliver(message: Message, destination: rules.Destination): boolean {
    if (destination.outcome === 'started') {
      const { start } = destination;
      return this.start(start, rules.messageStartParameters(message, start.elementId)).ok;
    }
    const { subscriptionId } = destination;
    const delivery = rules.messageDelivery(message, subscriptionId);
    const outcome = this.parts.instances.execute(streamOf(subscriptionId), delivery);
    return outcome.ok && outcome.value.events.length > 0;
  }

  private start({ definitionId }: rules.StartEventRef, parameters: Beginning): Result<string> {
    return this.parts.instances.start(this.parts.repository.definition(definitionId), parameters);
  }

  private rememberRecord(broadcast: Broadcast): Broadcast {
    if (broadcast.topic !== 'record') return broadcast;
    const key = JSON.stringify([broadcast.target.type, broadcast.target.id]);
    const last = this.records.get(key) ?? null;
    this.records.set(key, rules.reportedDataOf(broadcast));
    return rules.withPrevious(broadcast, last);
  }
}
