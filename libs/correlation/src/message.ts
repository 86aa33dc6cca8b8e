import {
  type Beginning,
  type InstanceCommand,
  type Message,
  ok,
  type Result,
} from '@millrace/contracts';
import { addDuration, parseDuration } from '@millrace/schedule';
import type { Selector, StartEventRef, StartSelector } from './selector';

export type MessageOutcome = 'correlated' | 'started' | 'buffered' | 'duplicate' | 'dropped';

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

/** A message without a key matches by name alone. */
export function receiversOf(message: Message): Selector {
  return { topic: 'message', name: message.name, keys: message.key ? [message.key] : undefined };
}

/** Messages with one address compete for the same subscriptions, so one replica should take them. */
export function addressOf({ name, key = '' }: Message): string {
  return name + key;
}

export function startsOf(message: Message): StartSelector {
  return { topic: 'message', name: message.name };
}

/** The keys of the buffered messages that a new subscription takes; empty stands for none. */
export function bufferedKeysFor(subscriptionKey: string): string[] {
  return ['', subscriptionKey];
}

export interface Candidates {
  /** Of those that `receiversOf` selects, the one that has waited longest. */
  subscriptionId?: string;
  /** Of those that `startsOf` selects, the one deployed last. */
  start?: StartEventRef;
}

export type Route =
  | { outcome: 'correlated'; subscriptionId: string }
  | { outcome: 'started'; start: StartEventRef }
  | { outcome: 'buffered' }
  | { outcome: 'dropped' };

/** Where a message goes when it is published. From the buffer it goes only to a subscription. */
export function routeMessage(found: Candidates, expiresAt: number, now: number): Route {
  if (found.subscriptionId) return { outcome: 'correlated', subscriptionId: found.subscriptionId };
  if (found.start) return { outcome: 'started', start: found.start };
  return { outcome: expiresAt > now ? 'buffered' : 'dropped' };
}

export function messageDelivery(message: Message, subscriptionId: string): InstanceCommand {
  const { variables, chain } = message;
  return { type: 'deliver', subscriptionIds: [subscriptionId], variables, chain };
}

/** The key becomes the business key, so that later messages with it find the new instance. */
export function messageBeginning(message: Message, startEventId: string): Beginning {
  const { variables, chain } = message;
  return { startEventId, variables, businessKey: message.key || undefined, chain };
}
