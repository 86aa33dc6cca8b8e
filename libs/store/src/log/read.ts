import type { Sql } from '../sql/sql';
import { type LogRecord, RECORD_COLUMNS } from './record';

const PAGE_BYTES = 32 * 1024 * 1024;

/**
 * The records that hold any of the versions from `from` to `to`, in order. If they are very large,
 * only those nearest to the end that the reader begins at.
 */
export function readVersions(
  sql: Sql,
  id: string,
  from: number,
  to: number,
  beginAt: 'from' | 'to' = 'from',
): Promise<LogRecord[]> {
  return sql.query(
    `SELECT * FROM (
       SELECT ${RECORD_COLUMNS}, sum(octet_length(events::text)) OVER (
         ORDER BY first_version ${beginAt === 'from' ? 'ASC' : 'DESC'}) AS bytes
       FROM log WHERE stream_id = $1 AND first_version <= $3::bigint AND first_version >= coalesce(
         (SELECT max(first_version) FROM log WHERE stream_id = $1 AND first_version <= $2::bigint), 1)
     ) AS page WHERE bytes - octet_length(events) < $4 ORDER BY first_version`,
    [id, from, to, PAGE_BYTES],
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
