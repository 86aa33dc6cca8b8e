import type { Beginning, Chain, InstanceCommand, Json, Broadcast } from '@millrace/contracts';
import type { Selector, StartSelector } from './selector';

export interface Audience {
  waiting?: Selector;
  exceptInstance?: string;
  starts?: StartSelector;
}

export function audienceOf(notice: Broadcast): Audience {
  switch (notice.topic) {
    case 'signal': {
      const named = { topic: notice.topic, name: notice.name };
      if (notice.name.startsWith('@')) return { starts: named };
      return { waiting: named, exceptInstance: notice.thrownBy, starts: named };
    }
    case 'record': {
      const named = { topic: notice.topic, name: notice.target.type };
      return { waiting: { ...named, keys: [notice.target.id] }, starts: named };
    }
    case 'email':
      return { waiting: { topic: notice.topic, name: '', keys: ['', ...notice.keys] } };
  }
}

/** A report that does not say what the record was before means: as it was last reported. */
export function withPrevious(
  report: Extract<Broadcast, { topic: 'record' }>,
  lastReported: Json,
): Broadcast {
  const previous = report.change === 'updated' ? lastReported : null;
  return { ...report, variables: { previous, ...report.variables } };
}

/** One command for each waiting instance, with all its subscriptions, oldest first. */
export function deliveryOf(
  notice: Broadcast,
  recipients: number,
  subscriptionIds: string[],
): InstanceCommand {
  const chain = chainOf(notice, recipients);
  return { type: 'deliver', subscriptionIds, variables: notice.variables, chain };
}

export function beginningOf(
  notice: Broadcast,
  recipients: number,
  startEventId: string,
): Beginning {
  return {
    startEventId,
    variables: notice.variables,
    target: notice.topic === 'email' ? undefined : notice.target,
    change: notice.topic === 'record' ? notice.change : undefined,
    chain: chainOf(notice, recipients),
  };
}

function chainOf(notice: Broadcast, recipients: number): Chain | undefined {
  if (notice.topic !== 'signal' || !notice.chain) return undefined;
  return widen(notice.chain, recipients);
}

/** A fan-out counts only on a way that has come round to itself: one wide broadcast is no storm. */
export function widen(chain: Chain, fanOut: number): Chain {
  const repeats = Object.values(chain.trail).some((count) => count > 1);
  return repeats ? { ...chain, spread: chain.spread * Math.max(fanOut, 1) } : chain;
}
