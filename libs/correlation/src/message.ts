import {
  type Beginning,
  type InstanceCommand,
  type Message,
  ok,
  type Result,
} from '@millrace/contracts';
import { addDuration, parseDuration } from '@millrace/schedule';
import type { Selector, StartSelector } from './selector';

const DAY_MS = 24 * 60 * 60 * 1000;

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
 * `rememberedUntil` is that of the earlier message with the same name and id, if there is one.
 * `insertMessage` in libs/store makes the same comparison in SQL.
 */
export function isDuplicate(rememberedUntil: number | undefined, now: number): boolean {
  return rememberedUntil !== undefined && now < rememberedUntil;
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

export function messageDelivery(message: Message, subscriptionId: string): InstanceCommand {
  const { variables, chain } = message;
  return { type: 'deliver', subscriptionIds: [subscriptionId], variables, chain };
}

/** The key becomes the business key, so that later messages with it find the new instance. */
export function messageStartParameters(message: Message, startEventId: string): Beginning {
  const { variables, chain } = message;
  return { startEventId, variables, businessKey: message.key || undefined, chain };
}
