import { streamOf } from '@millrace/contracts';
import type { WaitRow } from './entities';
import type { Sql } from './sql/sql';

/**
 * Returns the process keys by definition id. If a definition is missing, the key is taken from the
 * instance's row.
 */
export async function findProcessKeys(sql: Sql, waits: WaitRow[]): Promise<Map<string, string>> {
  if (waits.length === 0) return new Map();
  const streams = new Map(waits.map((wait) => [wait.definition_id, streamOf(wait.id)]));
  const rows = await sql.query<{ id: string; key: string }>(
    `SELECT wanted.id, coalesce(
       (SELECT key FROM definitions WHERE id = wanted.id),
       (SELECT process_key FROM instances WHERE id = wanted.stream_id), '') AS key
     FROM unnest($1::text[], $2::text[]) AS wanted (id, stream_id)`,
    [[...streams.keys()], [...streams.values()]],
  );
  return new Map(rows.map(({ id, key }) => [id, key]));
}
