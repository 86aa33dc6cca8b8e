import type { Waiting } from '@millrace/capacity';
import { refuse, type Result } from '@millrace/contracts';
import type { StreamOperation } from './operation';

/** Well within the time that a caller on the bus waits. */
const MAX_QUEUED_MS = 15_000;

export const OVERLOADED = refuse(
  'overloaded',
  'OVERLOADED',
  'Too many commands are waiting. Try again shortly.',
);

/** A turn, and what has happened to it so far. */
export interface QueuedOperation<State> {
  turn: StreamOperation<State>;
  queuedAt: number;
  /** How often its commit has lost against another writer. */
  conflicts: number;
  /** It failed together with other turns, and is now tried by itself to find the cause. */
  runsSingly?: boolean;
  /** It was refused because of a defect, and not because of an outage. */
  hasFailed?: boolean;
}

/** The waiting turns of one stream. */
export type Queue<State> = Waiting<QueuedOperation<State>, Result<unknown>>[];

/**
 * Answers the turns that have waited too long or are no longer wanted, and gives the others. The
 * turns behind one that has expired expire with it, so that none of a sender's overtakes another.
 */
export function dropUnwanted<State>(queue: Queue<State>): Queue<State> {
  const first = queue[0]?.item;
  const isExpired = first !== undefined && performance.now() - first.queuedAt > MAX_QUEUED_MS;
  return queue.filter((waiting) => {
    const refusal = isExpired ? OVERLOADED : waiting.item.turn.whyUnwanted?.();
    if (refusal) waiting.resolve(refusal);
    return !refusal;
  });
}
