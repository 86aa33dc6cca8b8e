import type { Database, Sql } from '@millrace/store';
import { RETENTION_ACTOR } from './erase';
import { BEGIN_ERASING } from './remove-streams';

const ROWS_AT_ONCE = 5000;

/** Longer than any call between services may take. */
const IN_FLIGHT = '2 minutes';

/** Without a limit, a database under retention would still grow by a row for each instance. */
const TOMBSTONES_KEPT = '30 days';

/** Removes the evaluations that were in flight when their instance was erased. */
export function finishErasures(database: Database): Promise<void> {
  return database.transaction(async (sql) => {
    await sql.query(BEGIN_ERASING);
    await sql.query(
      `WITH open AS (SELECT id, stored_at FROM erasures WHERE needs_second_pass
         ORDER BY stored_at LIMIT $2),
       finished AS (UPDATE erasures SET needs_second_pass = false
         WHERE id IN (SELECT id FROM open WHERE stored_at < now() - $1::interval))
       DELETE FROM evaluations WHERE instance_id IN (SELECT id FROM open)`,
      [IN_FLIGHT, ROWS_AT_ONCE],
    );
  });
}

/**
 * Deletes one page of the tombstones that retention left, and returns whether more may be left. With
 * `waitsForFeed`, a tombstone stays until its records have left the feed.
 */
export async function forgetOldTombstones(sql: Sql, waitsForFeed: boolean): Promise<boolean> {
  const deleted = await sql.query(
    `DELETE FROM erasures WHERE id IN (SELECT id FROM erasures
       WHERE actor = '${RETENTION_ACTOR}' AND NOT is_partial AND stored_at < now() - $1::interval
         AND (feed_positions IS NULL OR NOT $2) LIMIT $3 FOR UPDATE SKIP LOCKED) RETURNING 1`,
    [TOMBSTONES_KEPT, waitsForFeed, ROWS_AT_ONCE],
  );
  return deleted.length === ROWS_AT_ONCE;
}
