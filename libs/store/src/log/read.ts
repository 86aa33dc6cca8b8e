import type { Sql } from '../sql/sql';
import { textArray } from '../sql/text-array';
import { type LogRecord, RECORD_COLUMNS, type Snapshot } from './record';

/** For each stream, the records after the version that the reader has, in order. */
export async function readTails(sql: Sql, known: Map<string, number>): Promise<LogRecord[]> {
  if (known.size === 0) return [];
  return sql.prepared(
    `SELECT tail.* FROM unnest($1::text[], $2::text[]) AS known (id, version),
     LATERAL (SELECT ${RECORD_COLUMNS} FROM log
       WHERE stream_id = known.id AND first_version > known.version::integer
       ORDER BY first_version) AS tail`,
    [textArray([...known.keys()]), textArray(Array.from(known.values(), String))],
  );
}

export async function readSnapshots(sql: Sql, ids: string[], format: number): Promise<Snapshot[]> {
  if (ids.length === 0) return [];
  return sql.prepared('SELECT * FROM snapshots WHERE id = ANY ($1::text[]) AND format = $2', [
    textArray(ids),
    format,
  ]);
}

/** The records that hold any of the versions from `from` to `to`. */
export function readVersions(sql: Sql, id: string, from: number, to: number): Promise<LogRecord[]> {
  return sql.query(
    `SELECT ${RECORD_COLUMNS} FROM log
     WHERE stream_id = $1 AND first_version <= $3::bigint AND first_version >= coalesce(
       (SELECT max(first_version) FROM log WHERE stream_id = $1 AND first_version <= $2::bigint), 1)
     ORDER BY first_version`,
    [id, from, to],
  );
}

/** The version of the latest event, or of the latest up to a time. It is 0 if there is none. */
export async function readVersion(
  sql: Sql,
  orgId: string,
  id: string,
  at?: number,
): Promise<number> {
  const [latest] = await sql.query<{ last_version: number }>(
    `SELECT last_version FROM log WHERE stream_id = $1 AND org_id = $2 AND at <= $3
     ORDER BY first_version DESC LIMIT 1`,
    [id, orgId, at ?? Number.MAX_SAFE_INTEGER],
  );
  return latest?.last_version ?? 0;
}
