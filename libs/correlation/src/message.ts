import {
  type InstanceCommand,
  type Message,
  type MessageReceipt,
  ok,
  type Result,
  type StartParameters,
  streamOf,
  waitId,
} from '@millrace/contracts';
import type { Rules } from '@millrace/dialects';
import { addDuration, parseDuration } from '@millrace/schedule';
import type { Selector, StartSelector } from './selector';

const DAY_MS = 24 * 60 * 60 * 1000;

/**
 * A message reaches at most one instance in each recipient group. A process is a group of its own,
 * named by its key, or belongs to this one.
 */
export const SHARED_GROUP = '';

/** The waits of one token are opened together, so their serials are this close to each other. */
const RIVAL_DISTANCE = 50;

export function recipientGroupOf({ key, rules }: { key: string; rules: Rules }): string {
  return rules.messageRecipients === 'onePerProcess' ? key : SHARED_GROUP;
}

export interface Lifetime {
  /** The message can be taken from the buffer before this time. */
  expiresAt: number;
  /** Another message with its id is a duplicate before this time. */
  rememberedUntil: number;
}

export function lifetimeOf(message: Message, now: number): Result<Lifetime> {
  const ttl = parseDuration(message.ttl ?? 'PT0S');
  if (!ttl.ok) return { ok: false, problem: { ...ttl.problem, kind: 'malformed' } };
  const expiresAt = addDuration(now, ttl.value);
  return ok({ expiresAt, rememberedUntil: Math.max(expiresAt, now + DAY_MS) });
}

/** `findOldestOpen` and `forgetOldMessages` in libs/store make the same comparison in SQL. */
export function hasExpired(expiresAt: number, now: number): boolean {
  return expiresAt <= now;
}

/**
 * Whether an earlier message with the same name and id makes a new one a duplicate. One that has
 * reached nobody does so only while it still can. `insertMessage` in libs/store does the same in SQL.
 */
export function causesDuplicate(
  earlier: Lifetime & { served: readonly string[] },
  now: number,
): boolean {
  return now < (earlier.served.length > 0 ? earlier.rememberedUntil : earlier.expiresAt);
}

/** A message without a key matches by name alone. */
export function receiversOf(message: Message): Selector {
  return { topic: 'message', name: message.name, keys: message.key ? [message.key] : undefined };
}

/** Messages with the same address compete for subscriptions, so one replica should handle them. */
export function addressOf({ name, key = '' }: Message): string {
  return name + key;
}

export function startsOf(message: Message): StartSelector {
  return { topic: 'message', name: message.name };
}

/** The keys of the buffered messages that match a subscription. The empty key means "no key". */
export function bufferedKeysFor(subscriptionKey: string): string[] {
  return ['', subscriptionKey];
}

/**
 * The ids that a subscription and its rivals can have: the other events of an event-based gateway,
 * or the boundary events of a receive task. An earlier message for one of them is delivered first.
 * They are not looked up by instance, because an instance can have 100,000 subscriptions.
 */
export function rivalIdsOf(subscriptionId: string): string[] {
  const instanceId = streamOf(subscriptionId);
  const serial = Number(subscriptionId.slice(instanceId.length + 1));
  const first = Math.max(serial - RIVAL_DISTANCE, 1);
  const length = serial + RIVAL_DISTANCE - first + 1;
  return Array.from({ length }, (_, index) => waitId(instanceId, first + index));
}

export function messageDelivery(
  { variables, chain }: Message,
  subscriptionId: string,
  receipt: MessageReceipt,
): InstanceCommand {
  return { type: 'deliver', subscriptionIds: [subscriptionId], variables, chain, receipt };
}

/**
 * Whether a message that an instance has given back looks for another receiver. If the instance
 * did so on resuming, the message has waited for that, and gets one more attempt even if it has
 * expired.
 */
export function isRoutedAgain(
  { isResumed }: { isResumed: boolean },
  expiresAt: number,
  now: number,
): boolean {
  return isResumed || !hasExpired(expiresAt, now);
}

/** The key becomes the business key, so that later messages with it find the new instance. */
export function messageStartParameters(message: Message, startEventId: string): StartParameters {
  const { variables, chain } = message;
  return { startEventId, variables, businessKey: message.key || undefined, chain };
}
