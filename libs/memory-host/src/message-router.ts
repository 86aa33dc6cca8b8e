import {
  type Message,
  ok,
  type Result,
  type ReturnedMessage,
  streamOf,
  type Wait,
} from '@millrace/contracts';
import * as rules from '@millrace/correlation';
import type { Instances } from './instances';
import { MessageBuffer, type PublishedMessage } from './message-buffer';
import type { Repository } from './repository';
import type { StartEvents } from './start-events';
import type { Subscriptions } from './subscriptions';

type Address = Pick<Message, 'name' | 'key'>;

const NONE: ReadonlySet<string> = new Set();

interface Parts {
  readonly now: number;
  instances: Instances;
  repository: Repository;
  startEvents: StartEvents;
  subscriptions: Subscriptions;
  waits: ReadonlyMap<string, Wait>;
}

/** Performs the look-ups and deliveries for the rules on messages in libs/correlation. */
export class MessageRouter {
  private readonly buffer = new MessageBuffer();
  /** By name and the sender's id. */
  private readonly withSenderId = new Map<string, PublishedMessage>();
  /** Those that went to a suspended instance, which may give them back. */
  private readonly held = new Map<string, PublishedMessage>();
  private lastSerial = 0;

  constructor(private readonly parts: Parts) {}

  publish(message: Message): Result<rules.MessageOutcome> {
    const { now } = this.parts;
    const lifetime = rules.lifetimeOf(message, now);
    if (!lifetime.ok) return lifetime;
    const serial = ++this.lastSerial;
    const progress = { isBuffered: false, served: [], queued: [] };
    const published = { serial, message, ...progress, ...lifetime.value };
    if (message.messageId !== undefined) {
      const senderId = JSON.stringify([message.name, message.messageId]);
      const earlier = this.withSenderId.get(senderId);
      if (earlier && rules.causesDuplicate(earlier, now)) return ok('duplicate');
      this.withSenderId.set(senderId, published);
    }
    return ok(this.settle(published));
  }

  takeBack(returned: ReturnedMessage): void {
    const { id, group } = returned.receipt;
    const published = this.held.get(id);
    if (!published) return;
    published.served = published.served.filter((each) => each !== group);
    if (!rules.isRoutedAgain(returned, published.expiresAt, this.parts.now)) return;
    this.buffer.remove(published);
    published.isBuffered = false;
    this.settle(published);
  }

  /** Routes the buffered messages for the subscriptions with this name and key, oldest first. */
  offerBuffered({ name, key = '' }: Address): void {
    const addresses = rules.bufferedKeysFor(key).map((each) => ({ name, key: each }));
    this.drain(() => {
      if (!this.buffer.oldest(addresses, this.parts.now, () => true)) return undefined;
      const waiting = this.findSubscribers({ topic: 'message', name, keys: [key] }, NONE);
      return this.buffer.oldest(addresses, this.parts.now, ({ served }) =>
        waiting.some(({ group }) => !served.includes(group)),
      );
    });
  }

  /** Routes the messages that waited for the instance with this key to end. */
  offerQueued(processKey: string, key: string): void {
    this.drain(() => this.findQueued(processKey, key));
  }

  private drain(findNext: () => PublishedMessage | undefined): void {
    let last: PublishedMessage | undefined;
    for (let next = findNext(); next && next !== last; next = findNext()) {
      this.settle(next);
      last = next;
    }
  }

  /** Returns the outcome of the first step, which is what the publisher is told. */
  private settle(published: PublishedMessage): rules.MessageOutcome {
    const skipped = new Set<string>();
    const yieldedTo = new Set<PublishedMessage>();
    let outcome: rules.MessageOutcome | undefined;
    for (;;) {
      const found = this.findCandidates(published.message, skipped);
      const route = rules.routeMessage(published, found, this.parts.now);
      published.queued = route.queued;
      if (route.outcome === 'buffered' || route.outcome === 'dropped') {
        this.keep(published, route.outcome === 'buffered');
        return outcome ?? route.outcome;
      }
      const earlier = this.findRival(published.message, route);
      if (earlier && earlier.serial < published.serial && !yieldedTo.has(earlier)) {
        yieldedTo.add(earlier);
        this.settle(earlier);
      } else if (this.deliver(published, route)) {
        outcome ??= route.outcome;
        const { isUsedUp, ...progress } = rules.afterDelivery(published, route.group);
        Object.assign(published, progress);
        if (!isUsedUp) continue;
        this.keep(published, false);
        return outcome;
      } else {
        skipped.add(rules.destinationId(route));
      }
    }
  }

  private keep(published: PublishedMessage, isBuffered: boolean): void {
    if (isBuffered === published.isBuffered) return;
    if (isBuffered) this.buffer.add(published);
    else this.buffer.remove(published);
    published.isBuffered = isBuffered;
  }

  private findCandidates(message: Message, skipped: ReadonlySet<string>): rules.Candidates {
    const { repository, startEvents, subscriptions } = this.parts;
    const { key } = message;
    const starts = startEvents
      .select(rules.startsOf(message))
      .filter(({ definitionId }) => !skipped.has(definitionId))
      .map(({ definitionId, elementId }) => {
        const { model } = repository.definition(definitionId);
        const isExclusive = model.isOnePerKey && Boolean(key);
        const [holder] = subscriptions.select({ topic: 'key', name: model.key, keys: [key ?? ''] });
        const isKeyHeld = isExclusive && holder !== undefined;
        const group = rules.recipientGroupOf(model);
        return { definitionId, elementId, processKey: model.key, group, isExclusive, isKeyHeld };
      });
    return { subscribers: this.findSubscribers(rules.receiversOf(message), skipped), starts };
  }

  private findSubscribers(
    selector: rules.Selector,
    skipped: ReadonlySet<string>,
  ): rules.Subscriber[] {
    const { repository, subscriptions, waits } = this.parts;
    const byGroup = new Map<string, rules.Subscriber>();
    for (const subscriptionId of subscriptions.select(selector)) {
      const wait = waits.get(subscriptionId);
      if (!wait || skipped.has(subscriptionId)) continue;
      const group = rules.recipientGroupOf(repository.definition(wait.definitionId).model);
      if (!byGroup.has(group)) byGroup.set(group, { subscriptionId, group });
      if (!repository.hasRecipientGroups) break;
    }
    return [...byGroup.values()];
  }

  /** The oldest buffered message that competes for the destination. */
  private findRival(message: Message, to: rules.Destination): PublishedMessage | undefined {
    if (this.buffer.isEmpty) return undefined;
    if (to.outcome === 'started') {
      const { isExclusive, processKey } = to.start;
      return isExclusive ? this.findQueued(processKey, message.key ?? '') : undefined;
    }
    const addresses = rules.rivalIdsOf(to.subscriptionId).flatMap((id) => {
      const wait = this.parts.waits.get(id);
      if (wait?.kind !== 'subscription' || wait.topic !== 'message') return [];
      return rules.bufferedKeysFor(wait.key).map((key) => ({ name: wait.name, key }));
    });
    return this.buffer.oldest(addresses, this.parts.now, (each) => !each.served.includes(to.group));
  }

  private findQueued(processKey: string, key: string): PublishedMessage | undefined {
    const { repository, startEvents, now } = this.parts;
    const latest = repository.process({ key: processKey });
    if (!latest.ok) return undefined;
    const group = rules.recipientGroupOf(latest.value.model);
    const addresses = startEvents.messageNamesOf(processKey).map((name) => ({ name, key }));
    return this.buffer.oldest(addresses, now, ({ queued }) => queued.includes(group));
  }

  /** Returns whether the destination accepted the message. */
  private deliver(published: PublishedMessage, to: rules.Destination): boolean {
    const { instances, repository } = this.parts;
    if (to.outcome === 'started') {
      const parameters = rules.messageStartParameters(published.message, to.start.elementId);
      return instances.start(repository.definition(to.start.definitionId), parameters).ok;
    }
    const receipt = { id: String(published.serial), group: to.group };
    const delivery = rules.messageDelivery(published.message, to.subscriptionId, receipt);
    const outcome = instances.execute(streamOf(to.subscriptionId), delivery);
    const events = outcome.ok ? outcome.value.events : [];
    if (events.some(({ type }) => type === 'MessageHeld')) this.held.set(receipt.id, published);
    return events.length > 0;
  }
}
