import { hasExpired } from './message';
import type { StartEventRef } from './selector';

export type MessageOutcome = 'correlated' | 'started' | 'buffered' | 'duplicate' | 'dropped';

export interface PendingMessage {
  expiresAt: number;
  /** It has been routed before, and found no receiver then. */
  isBuffered: boolean;
}

/** What a host has found for a message. */
export interface Candidates {
  /** Of those that `receiversOf` selects, the one that has waited longest. */
  subscriptionId?: string;
  /** Those that `startsOf` selects, in order of deployment. Needed only if `mayStartProcess`. */
  startEvents: readonly StartEventRef[];
}

export type Destination =
  { outcome: 'correlated'; subscriptionId: string } | { outcome: 'started'; start: StartEventRef };

export type Route = Destination | { outcome: 'buffered' } | { outcome: 'dropped' };

/** A subscription comes before a start event, and a buffered message goes only to a subscription. */
export function mayStartProcess(message: PendingMessage, subscriptionId?: string): boolean {
  return !message.isBuffered && !subscriptionId;
}

/** A new message is routed once even if it has no time to live. A buffered one is not. */
export function hasExpiredInBuffer(message: PendingMessage, now: number): boolean {
  return message.isBuffered && hasExpired(message.expiresAt, now);
}

export function routeMessage(message: PendingMessage, found: Candidates, now: number): Route {
  if (hasExpiredInBuffer(message, now)) return { outcome: 'dropped' };
  const { subscriptionId, startEvents } = found;
  if (subscriptionId) return { outcome: 'correlated', subscriptionId };
  const start = mayStartProcess(message, subscriptionId) ? startEvents.at(-1) : undefined;
  if (start) return { outcome: 'started', start };
  return { outcome: hasExpired(message.expiresAt, now) ? 'dropped' : 'buffered' };
}

/** Either the message is finished, or it must be routed again without that subscription. */
export type DeliveryResult = { outcome: MessageOutcome } | { skipSubscription: string };

/** `wasAccepted` says whether the delivery changed or started an instance. */
export function resultOfDelivery(destination: Destination, wasAccepted: boolean): DeliveryResult {
  if (wasAccepted) return { outcome: destination.outcome };
  if (destination.outcome === 'started') return { outcome: 'dropped' };
  return { skipSubscription: destination.subscriptionId };
}
