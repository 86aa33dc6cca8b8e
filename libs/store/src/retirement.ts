/**
 * A retired version of a process starts nothing. `is_latest` marks the newest version that is not
 * retired or, if all are, the newest one. Only a latest version that is not retired has start triggers.
 */
import { type TriggerRow, triggers } from './definitions';
import type { DefinitionRow } from './entities';
import type { Sql } from './sql/sql';
import { Statement } from './sql/statement';

export interface Retirement {
  retired_at: number;
  retired_by: string;
}

/** Reads the table, because cached definitions do not show it. Gives only the retired ones. */
export async function findRetirements(sql: Sql, ids: string[]): Promise<Map<string, Retirement>> {
  const rows = await sql.query<Retirement & { id: string }>(
    'SELECT id, retired_at, retired_by FROM definitions WHERE id = ANY ($1) AND retired_at IS NOT NULL',
    [ids],
  );
  return new Map(rows.map((row) => [row.id, row]));
}

/** Null reinstates the version. Retiring it a second time keeps the first record. */
export async function setRetirement(
  sql: Sql,
  id: string,
  retirement: Retirement | null,
): Promise<void> {
  await sql.query(
    `UPDATE definitions SET retired_at = $2, retired_by = $3
     WHERE id = $1 AND (retired_at IS NULL) <> ($2::bigint IS NULL)`,
    [id, retirement?.retired_at ?? null, retirement?.retired_by ?? null],
  );
}

/** The version that should be the latest of this process. */
export async function findSuccessor(
  sql: Sql,
  { org_id, key }: DefinitionRow,
): Promise<{ id: string; isRetired: boolean }> {
  const [found] = await sql.query<{ id: string; isRetired: boolean }>(
    `SELECT id, retired_at IS NOT NULL AS "isRetired" FROM definitions
     WHERE org_id = $1 AND kind = 'process' AND key = $2
     ORDER BY retired_at IS NOT NULL, version DESC LIMIT 1`,
    [org_id, key],
  );
  if (!found) throw new Error(`The process "${key}" has no version`);
  return found;
}

/** Call this inside the lock of `lockLatest`. */
export async function replaceLatest(
  sql: Sql,
  formerId: string,
  id: string,
  startTriggers: TriggerRow[],
): Promise<void> {
  await sql.query(
    `WITH silenced AS (DELETE FROM start_triggers WHERE definition_id = $1)
     UPDATE definitions SET is_latest = (id = $2) WHERE id IN ($1, $2)`,
    [formerId, id],
  );
  if (startTriggers.length > 0) await new Statement().insert(triggers, startTriggers).run(sql);
}
