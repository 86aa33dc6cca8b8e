import type { Waiting } from '@millrace/capacity';
import { refuse, type Result } from '@millrace/contracts';
import type { StreamOperation } from './operation';

/** Well below the time that a caller on the bus waits for an answer. */
const MAX_QUEUED_MS = 15_000;

export const OVERLOADED = refuse(
  'overloaded',
  'OVERLOADED',
  'Too many commands are waiting. Try again shortly.',
);

/** A stream operation, and what has happened to it so far. */
export interface QueuedOperation<State> {
  operation: StreamOperation<State>;
  queuedAt: number;
  /** How often its commit has conflicted with that of another writer. */
  conflicts: number;
  /** It was tried without reading the database first, and got an answer that no commit checks. */
  needsReads?: boolean;
  /** It failed together with other operations, and now runs by itself to find the cause. */
  runsSingly?: boolean;
  /** It was refused because of a defect, and not because of an outage. */
  hasFailed?: boolean;
}

/** The waiting operations of one stream, in order. */
export type OperationQueue<State> = Waiting<QueuedOperation<State>, Result<unknown>>[];

/**
 * Refuses the operations that have waited too long or are no longer wanted, and returns the others.
 * If the first has expired, all are refused, so that no operation overtakes an earlier one from the
 * same sender.
 */
export function dropUnwanted<State>(queue: OperationQueue<State>): OperationQueue<State> {
  const first = queue[0]?.item;
  const isExpired = first !== undefined && performance.now() - first.queuedAt > MAX_QUEUED_MS;
  return queue.filter((waiting) => {
    const refusal = isExpired ? OVERLOADED : waiting.item.operation.whyUnwanted?.();
    if (refusal) waiting.resolve(refusal);
    return !refusal;
  });
}
