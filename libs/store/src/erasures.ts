import { type Refusal, refuse } from '@millrace/contracts';
import { EPOCH, type InEpoch } from './epoch';
import type { Sql } from './sql/sql';

/** What remains of an erased stream. */
export interface Tombstone {
  id: string;
  erased_at: number;
  actor: string;
  reason: string | null;
}

export async function findTombstones(
  sql: Sql,
  orgId: string,
  ids: string[],
): Promise<Map<string, Tombstone>> {
  const rows = await sql.query<Tombstone>(
    `SELECT id, erased_at, actor, reason FROM erasures
     WHERE id = ANY ($2) AND org_id = $1 AND NOT is_partial`,
    [orgId, ids],
  );
  return new Map(rows.map((row) => [row.id, row]));
}

export function erasedRefusal({ id, erased_at, actor, reason }: Tombstone): Refusal {
  const when = new Date(erased_at).toISOString();
  const why = reason === null ? '' : ` The reason was: ${reason}`;
  return refuse('gone', 'INSTANCE_ERASED', `${id} was erased at ${when} by ${actor}.${why}`);
}

/** Replaces the refusal for a stream that was not found, if the stream was erased. */
export async function explainMissing(
  sql: Sql,
  orgId: string,
  id: string,
  notFound: Refusal,
): Promise<Refusal> {
  const tombstone = (await findTombstones(sql, orgId, [id])).get(id);
  return tombstone ? erasedRefusal(tombstone) : notFound;
}

const POSITIONS_AT_ONCE = 500;

export interface ErasedInFeed extends InEpoch {
  id: string;
  /** The first of the log positions whose records the feed may still hold. */
  positions: number[];
}

export function listErasedInFeed(sql: Sql): Promise<ErasedInFeed[]> {
  return sql.query(
    `SELECT id, to_json(feed_positions[1:$1::integer]) AS positions, ${EPOCH} AS epoch FROM (
       SELECT id, feed_positions,
         sum(cardinality(feed_positions)) OVER (ORDER BY id) - cardinality(feed_positions) AS before
       FROM (SELECT * FROM erasures WHERE feed_positions IS NOT NULL ORDER BY id LIMIT $1::integer) AS first
     ) AS measured WHERE before < $1`,
    [POSITIONS_AT_ONCE],
  );
}

/** Notes that the feed no longer has the records that one call of `listErasedInFeed` named. */
export async function markErasedFromFeed(sql: Sql, done: ErasedInFeed[]): Promise<void> {
  await sql.query(
    `UPDATE erasures SET feed_positions = nullif(
       ARRAY(SELECT position FROM unnest(feed_positions) AS position WHERE position <> ALL ($2)), '{}')
     WHERE id = ANY ($1) AND ${EPOCH} = $3`,
    [done.map(({ id }) => id), done.flatMap(({ positions }) => positions), done[0]?.epoch],
  );
}

export async function isAnyInFeed(sql: Sql, ids: string[]): Promise<boolean> {
  const text = 'SELECT FROM erasures WHERE id = ANY ($1) AND feed_positions IS NOT NULL LIMIT 1';
  return (await sql.query(text, [ids])).length > 0;
}

/** Whether an erasure has removed or rewritten this version of a stream. */
export async function wasErased(sql: Sql, id: string, version: number): Promise<boolean> {
  const text = 'SELECT FROM erasures WHERE id = $1 AND version >= $2';
  return (await sql.query(text, [id, version])).length > 0;
}
