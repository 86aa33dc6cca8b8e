import { hasExpired, SHARED_GROUP } from './message';
import type { StartEventRef } from './selector';

export type MessageOutcome = 'correlated' | 'started' | 'buffered' | 'duplicate' | 'dropped';

/** What has become of a message so far, by recipient group. */
export interface GroupProgress {
  /** The groups that have received it. */
  served: string[];
  /** The groups in which it will start an instance, once the one that holds its key has ended. */
  queued: string[];
}

export interface PendingMessage extends GroupProgress {
  expiresAt: number;
  /** It has been routed before, and was kept for later. */
  isBuffered: boolean;
}

export interface Subscriber {
  subscriptionId: string;
  group: string;
}

export interface MessageStart extends StartEventRef {
  processKey: string;
  group: string;
  /** The process allows only one active instance for the message's key. */
  isExclusive: boolean;
  /** Such an instance is active. */
  isKeyHeld: boolean;
}

/** What a host has found for a message. */
export interface Candidates {
  /** Of those that `receiversOf` selects, the one in each group that has waited longest. */
  subscribers: readonly Subscriber[];
  /** Those that `startsOf` selects, in order of deployment. */
  starts: readonly MessageStart[];
}

export type Destination =
  | { outcome: 'correlated'; group: string; subscriptionId: string }
  | { outcome: 'started'; group: string; start: MessageStart };

/** The next step for a message, and the groups that it is queued for from now on. */
export type Route = { queued: string[] } & (
  Destination | { outcome: 'buffered' } | { outcome: 'dropped' }
);

/** A new message is routed once even if it has no time to live. A buffered one is not. */
function hasExpiredInBuffer(message: PendingMessage, now: number): boolean {
  return message.isBuffered && hasExpired(message.expiresAt, now);
}

/**
 * In each group, a subscription comes before a start event. The shared group comes last, because
 * it uses the message up.
 */
export function routeMessage(message: PendingMessage, found: Candidates, now: number): Route {
  if (hasExpiredInBuffer(message, now)) return { outcome: 'dropped', queued: [] };
  const subscribers = found.subscribers.filter(({ group }) => !message.served.includes(group));
  const starts = possibleStarts(message, found.starts).filter(
    (start) => !subscribers.some(({ group }) => group === start.group),
  );
  const blocked = starts.filter((start) => start.isKeyHeld).map(({ group }) => group);
  const queued = [...new Set([...message.queued, ...blocked])];

  const destinations: Destination[] = [
    ...subscribers.map((subscriber) => ({ outcome: 'correlated' as const, ...subscriber })),
    ...starts
      .filter((start) => !start.isKeyHeld)
      .map((start) => ({ outcome: 'started' as const, group: start.group, start })),
  ];
  const destination = destinations.find(({ group }) => group !== SHARED_GROUP) ?? destinations[0];
  if (destination) return { queued, ...destination };
  return { outcome: hasExpired(message.expiresAt, now) ? 'dropped' : 'buffered', queued };
}

/**
 * The start event that was deployed last in each group. A buffered message starts a process only
 * if it is queued for it.
 */
function possibleStarts(
  { served, queued, isBuffered }: PendingMessage,
  starts: readonly MessageStart[],
): MessageStart[] {
  const latest = new Map(starts.map((start) => [start.group, start]));
  return [...latest.values()].filter(
    ({ group }) => !served.includes(group) && (!isBuffered || queued.includes(group)),
  );
}

/** A message stays for other groups, unless the shared group has taken it and none has a claim. */
export function afterDelivery(
  { served, queued }: GroupProgress,
  group: string,
): GroupProgress & { isUsedUp: boolean } {
  const progress = { served: [...served, group], queued: queued.filter((each) => each !== group) };
  const isUsedUp = progress.served.includes(SHARED_GROUP) && progress.queued.length === 0;
  return { isUsedUp, ...progress };
}

/** A destination that refuses a message is left out, by this id, when the message is routed again. */
export function destinationId(destination: Destination): string {
  return destination.outcome === 'started'
    ? destination.start.definitionId
    : destination.subscriptionId;
}
