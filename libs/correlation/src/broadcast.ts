import {
  type Broadcast,
  type Causation,
  type InstanceCommand,
  type Json,
  type StartParameters,
  streamOf,
} from '@millrace/contracts';
import type { Selector, StartSelector } from './selector';

type RecordReport = Extract<Broadcast, { topic: 'record' }>;

export interface Audience {
  waiting?: Selector;
  exceptInstance?: string;
  starts?: StartSelector;
}

export function audienceOf(broadcast: Broadcast): Audience {
  switch (broadcast.topic) {
    case 'signal': {
      const named = { topic: broadcast.topic, name: broadcast.name };
      if (broadcast.name.startsWith('@')) return { starts: named };
      return { waiting: named, exceptInstance: broadcast.thrownBy, starts: named };
    }
    case 'record': {
      const named = { topic: broadcast.topic, name: broadcast.target.type };
      return { waiting: { ...named, keys: [broadcast.target.id, ''] }, starts: named };
    }
    case 'email':
      return { waiting: { topic: broadcast.topic, name: '', keys: ['', ...broadcast.keys] } };
  }
}

/**
 * Groups the subscriptions that `audience.waiting` selects by instance, keeping their order.
 * `insertBroadcast` in libs/store does the same in SQL, so that no service has to load them all.
 */
export function groupByRecipient(
  subscriptionIds: Iterable<string>,
  { exceptInstance }: Audience,
): Map<string, string[]> {
  const recipients = new Map<string, string[]>();
  for (const id of subscriptionIds) {
    const instanceId = streamOf(id);
    if (instanceId === exceptInstance) continue;
    const ids = recipients.get(instanceId);
    if (ids) ids.push(id);
    else recipients.set(instanceId, [id]);
  }
  return recipients;
}

/** What a host keeps of a report, to pass to `withPrevious` with the next one. */
export function reportedDataOf(report: RecordReport): Json {
  return report.variables.record ?? null;
}

/** If the report of an update has no `previous`, the data of the last report is used. */
export function withPrevious(report: RecordReport, lastReported: Json): Broadcast {
  const previous = report.change === 'updated' ? lastReported : null;
  return { ...report, variables: { previous, ...report.variables } };
}

/** One command for each waiting instance, with all its subscriptions, oldest first. */
export function deliveryOf(
  broadcast: Broadcast,
  recipients: number,
  subscriptionIds: string[],
): InstanceCommand {
  const chain = causationOf(broadcast, recipients);
  const variables =
    broadcast.topic === 'record'
      ? { change: broadcast.change, ...broadcast.variables }
      : broadcast.variables;
  return { type: 'deliver', subscriptionIds, variables, chain };
}

export function broadcastStartParameters(
  broadcast: Broadcast,
  recipients: number,
  startEventId: string,
): StartParameters {
  return {
    startEventId,
    variables: broadcast.variables,
    target: broadcast.topic === 'email' ? undefined : broadcast.target,
    change: broadcast.topic === 'record' ? broadcast.change : undefined,
    chain: causationOf(broadcast, recipients),
  };
}

function causationOf(broadcast: Broadcast, recipients: number): Causation | undefined {
  if (broadcast.topic !== 'signal' || !broadcast.chain) return undefined;
  return widen(broadcast.chain, recipients);
}

/**
 * Multiplies the spread by the fan-out, but only if the chain of causes has passed an element
 * twice. A single broadcast to many instances is not a runaway loop.
 */
export function widen(chain: Causation, fanOut: number): Causation {
  const repeats = Object.values(chain.trail).some((count) => count > 1);
  return repeats ? { ...chain, spread: chain.spread * Math.max(fanOut, 1) } : chain;
}
