import { NO_HASH } from '@millrace/store';
import type { OperationQueue, QueuedOperation } from './operation-queue';

/** After a conflict, more are likely: clients are retrying, or another replica has the streams. */
const CAUTIOUS_MS = 1000;

/**
 * Decides which streams are worked on without reading anything first. For a start, or for a report
 * on a job of a cached stream, the commit can check all that would be read: the stream's head, the
 * idempotency record, the job's lock and the quarantine. If a check fails, the operation runs again
 * with the reads.
 */
export class Optimism {
  private cautiousUntil = 0;

  constructor(private readonly cachedHeadOf: (streamId: string) => string | undefined) {}

  /** The assumed hash of the head, for each stream that needs no reads. */
  assumeHeads(batch: Map<string, OperationQueue<never>>): Map<string, string> {
    const heads = new Map<string, string>();
    if (performance.now() < this.cautiousUntil) return heads;
    for (const [id, queue] of batch) {
      if (!queue.every(({ item }) => mayGoUnread(item))) continue;
      const head = queue[0]?.item.operation.isNew ? NO_HASH : this.cachedHeadOf(id);
      if (head !== undefined) heads.set(id, head);
    }
    return heads;
  }

  noteConflict(): void {
    this.cautiousUntil = performance.now() + CAUTIOUS_MS;
  }
}

function mayGoUnread({ operation, conflicts, needsReads }: QueuedOperation<never>): boolean {
  if (conflicts > 0 || needsReads || operation.caller.isRedelivery) return false;
  return operation.isNew === true || operation.job !== undefined;
}
