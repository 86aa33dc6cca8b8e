/** Invalidation of the history service's read models, for everything that removes log records. */
import type { Sql } from './sql/sql';

const TABLES = ['history_streams', 'history_variables', 'history_parts', 'history_pending'];

/** Makes the projectors drop what they have read and cached. They wait until the commit. */
const NEW_REVISION = 'UPDATE history_cursor SET revision = revision + 1';

/** Empties the read models, so that the history service builds them again. Call it in a transaction. */
export async function resetReadModels(sql: Sql): Promise<void> {
  await sql.query(`${NEW_REVISION}, position = 0; TRUNCATE ${TABLES.join()}`);
}

/** Removes the streams' rows. Call it in a transaction. */
export async function removeFromReadModels(sql: Sql, ids: string[]): Promise<void> {
  // A projector that writes after this lock is released sees the transaction's tombstones.
  await sql.query('SELECT FROM history_cursor FOR UPDATE');
  const deletions = TABLES.map(
    (table) => `from_${table} AS (DELETE FROM ${table} WHERE id = ANY ($1))`,
  );
  await sql.query(`WITH ${deletions.join()} SELECT`, [ids]);
}

/** For a stream whose records were cut or rewritten. Call it in that transaction. */
export async function projectAgain(sql: Sql, id: string): Promise<void> {
  await sql.query(NEW_REVISION);
  await removeFromReadModels(sql, [id]);
  await sql.query(
    `INSERT INTO history_pending (id, org_id)
     SELECT stream_id, org_id FROM log WHERE stream_id = $1 AND first_version = 1`,
    [id],
  );
}
