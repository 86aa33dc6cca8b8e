import {
  type Clocks,
  type IdempotencyRecord,
  type Lock,
  NO_HASH,
  readIdempotencyRecords,
  readLocks,
  type Sql,
  type StreamHead,
} from '@millrace/store';
import type { OperationQueue } from './operation-queue';
import type { KnownHeads } from './stream-loader';

/** What is read from the database for a whole batch, before any of its operations runs. */
export interface BatchReads {
  idempotencyRecords: Map<string, IdempotencyRecord>;
  locks: Map<string, Lock>;
  timeByOrg: Map<string, number>;
  /** The streams for which nothing was read, with the heads that they are assumed to have. */
  assumedHeads: Map<string, string>;
}

/**
 * Reads what a batch needs, and loads its streams at the same time. The jobs' locks are read before
 * the streams, because the lock rows include the stream heads, which loading uses.
 */
export async function readForBatch<Streams>(
  sql: Sql,
  clocks: Clocks,
  queue: OperationQueue<never>,
  load: (heads: KnownHeads) => Promise<Streams>,
  assumedHeads = new Map<string, string>(),
): Promise<{ reads: BatchReads; streams: Streams }> {
  const orgIds = [...new Set(queue.map(({ item }) => item.operation.caller.orgId))];
  const checked = queue.filter(({ item }) => !assumedHeads.has(item.operation.streamId));
  const operations = checked.map(({ item }) => item.operation);
  const callers = operations.map((operation) => operation.caller);
  const readingLocks = readLocks(
    sql,
    operations.flatMap((operation) => operation.job?.id ?? []),
  );
  const [streams, locks, idempotencyRecords, times] = await Promise.all([
    readingLocks.then((locks) => load(knownHeads(checked, locks, assumedHeads))),
    readingLocks,
    readIdempotencyRecords(sql, callers),
    Promise.all(orgIds.map(async (orgId) => [orgId, await clocks.now(orgId)] as const)),
  ]);
  return { reads: { idempotencyRecords, locks, timeByOrg: new Map(times), assumedHeads }, streams };
}

/** A stream's head counts as known only if all its operations agree on it. */
function knownHeads(
  queue: OperationQueue<never>,
  locks: Map<string, StreamHead>,
  assumedHeads: Map<string, string>,
): KnownHeads {
  const heads: KnownHeads = new Map(assumedHeads);
  for (const { operation, conflicts } of queue.map(({ item }) => item)) {
    const { streamId, isNew, job } = operation;
    const knownHead = isNew ? NO_HASH : (operation.head ?? (job && locks.get(job.id)?.head));
    const head = conflicts > 0 ? undefined : (knownHead ?? undefined);
    heads.set(streamId, !heads.has(streamId) || heads.get(streamId) === head ? head : undefined);
  }
  return heads;
}
