import {
  type Beginning,
  type Json,
  type Message,
  type Broadcast,
  ok,
  type Result,
  streamOf,
  type SubscriptionWait,
} from '@millrace/contracts';
import * as rules from '@millrace/correlation';
import type { Instances } from './instances';
import { MessageBuffer } from './message-buffer';
import type { Repository } from './repository';
import type { StartEvents } from './start-events';
import type { Subscriptions } from './subscriptions';

interface Parts {
  instances: Instances;
  repository: Repository;
  startEvents: StartEvents;
  subscriptions: Subscriptions;
}

/** Looks up what the rules of correlation ask for, and delivers what they say. */
export class Correlator {
  private readonly buffer = new MessageBuffer();
  private readonly records = new Map<string, Json>();

  constructor(private readonly parts: Parts) {}

  /** Gives the number of recipients. */
  broadcast(reported: Broadcast): number {
    const { instances, startEvents } = this.parts;
    const notice = this.rememberRecord(reported);
    const audience = rules.audienceOf(notice);
    const waiting = this.waitingIn(audience);
    const starts = audience.starts ? startEvents.select(audience.starts) : [];
    const recipients = waiting.size + starts.length;
    // Those who wait come first: a record's change may end an instance, and so allow the next.
    for (const [instanceId, ids] of waiting) {
      instances.execute(instanceId, rules.deliveryOf(notice, recipients, ids));
    }
    for (const event of starts) {
      this.start(event, rules.beginningOf(notice, recipients, event.elementId));
    }
    return recipients;
  }

  publish(message: Message, now: number): Result<rules.MessageOutcome> {
    const lifetime = rules.lifetimeOf(message, now);
    if (!lifetime.ok) return lifetime;
    const { expiresAt, rememberedUntil } = lifetime.value;
    if (this.buffer.isRepeat(message, now, rememberedUntil)) return ok('duplicate');

    const [subscriptionId] = this.parts.subscriptions.select(rules.receiversOf(message));
    const start = this.parts.startEvents.select(rules.startsOf(message)).at(-1);
    const route = rules.routeMessage({ subscriptionId, start }, expiresAt, now);
    if (route.outcome === 'correlated') {
      this.deliver(message, route.subscriptionId);
    } else if (route.outcome === 'started') {
      this.start(route.start, rules.messageBeginning(message, route.start.elementId));
    } else if (route.outcome === 'buffered') {
      this.buffer.add({ message, expiresAt });
    }
    return ok(route.outcome);
  }

  /** Gives a new subscription the buffered messages for it, for as long as it takes them. */
  offerBuffered(subscription: SubscriptionWait, now: number): void {
    for (;;) {
      const buffered = this.buffer.oldestFor(subscription, now);
      if (!buffered || !this.deliver(buffered.message, subscription.id)) return;
      this.buffer.remove(buffered);
    }
  }

  /** Says whether the subscription took it. */
  private deliver(message: Message, subscriptionId: string): boolean {
    const delivery = rules.messageDelivery(message, subscriptionId);
    const outcome = this.parts.instances.execute(streamOf(subscriptionId), delivery);
    return outcome.ok && outcome.value.events.length > 0;
  }

  private start({ definitionId }: rules.StartEventRef, beginning: Beginning): void {
    this.parts.instances.start(this.parts.repository.definition(definitionId), beginning);
  }

  /** Subscription ids, by instance. */
  private waitingIn({ waiting, exceptInstance }: rules.Audience): Map<string, string[]> {
    const found = new Map<string, string[]>();
    for (const id of waiting ? this.parts.subscriptions.select(waiting) : []) {
      const instanceId = streamOf(id);
      if (instanceId === exceptInstance) continue;
      const ids = found.get(instanceId);
      if (ids) ids.push(id);
      else found.set(instanceId, [id]);
    }
    return found;
  }

  private rememberRecord(notice: Broadcast): Broadcast {
    if (notice.topic !== 'record') return notice;
    const key = JSON.stringify([notice.target.type, notice.target.id]);
    const last = this.records.get(key) ?? null;
    this.records.set(key, notice.variables.record ?? null);
    return rules.withPrevious(notice, last);
  }
}
