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
import type { Queue } from './operation-queue';
import type { KnownHeads } from './stream-loader';

/** What was read for a whole batch of turns, before any of them is taken. */
export interface Facts {
  receipts: Map<string, IdempotencyRecord>;
  locks: Map<string, Lock>;
  timeByOrg: Map<string, number>;
}

/** Reads the facts, and beside them the streams, whose heads the jobs' rows may already tell. */
export async function readFacts<Streams>(
  sql: Sql,
  clocks: Clocks,
  queue: Queue<never>,
  load: (heads: KnownHeads) => Promise<Streams>,
): Promise<{ facts: Facts; streams: Streams }> {
  const turns = queue.map(({ item }) => item.turn);
  const callers = turns.map((turn) => turn.caller);
  const orgIds = [...new Set(callers.map((caller) => caller.orgId))];
  const locking = readLocks(
    sql,
    turns.flatMap((turn) => turn.job?.id ?? []),
  );
  const [streams, locks, receipts, times] = await Promise.all([
    locking.then((locks) => load(knownHeads(queue, locks))),
    locking,
    readIdempotencyRecords(sql, callers),
    Promise.all(orgIds.map(async (orgId) => [orgId, await clocks.now(orgId)] as const)),
  ]);
  return { facts: { receipts, locks, timeByOrg: new Map(times) }, streams };
}

/** A stream's head is known only if all its turns agree on it. */
function knownHeads(queue: Queue<never>, locks: Map<string, StreamHead>): KnownHeads {
  const heads: KnownHeads = new Map();
  for (const { turn, conflicts } of queue.map(({ item }) => item)) {
    const { streamId, isNew, job } = turn;
    const told = isNew ? NO_HASH : (turn.head ?? (job && locks.get(job.id)?.head));
    const head = conflicts > 0 ? undefined : (told ?? undefined);
    heads.set(streamId, !heads.has(streamId) || heads.get(streamId) === head ? head : undefined);
  }
  return heads;
}
