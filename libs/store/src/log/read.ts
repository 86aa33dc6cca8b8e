import { memoryLimits } from '@millrace/capacity';
import type { Sql } from '../sql/sql';
import { type LogRecord, NO_HASH, RECORD_BYTES, RECORD_COLUMNS } from './record';

/** The versions of one stream from `from` to `to`, and the end at which the reader begins. */
export interface VersionRange {
  id: string;
  from: number;
  to: number;
  beginAt?: 'from' | 'to';
}

/** A whole record, or some consecutive events of a record that is larger than a page. */
export interface RecordPart extends LogRecord {
  /** Only a whole record can be checked against its hash. */
  isWhole: boolean;
}

const IN_RANGE = `stream_id = $1 AND first_version <= $3::bigint AND last_version >= $2::bigint`;
const FROM_RECORD = `first_version >= coalesce(
  (SELECT max(first_version) FROM log WHERE stream_id = $1 AND first_version <= $2::bigint), 1)`;

/**
 * Defines `page`: the records of the range $1 to $3, up to the one that reaches $4 bytes. It goes
 * record by record, because measuring a record of 0.1.0 means fetching it.
 */
function withPage(beginAt: VersionRange['beginAt']): string {
  const [beyond, direction] = beginAt === 'to' ? ['<', 'DESC'] : ['>', 'ASC'];
  const nearest = (condition: string): string =>
    `SELECT first_version, ${RECORD_BYTES} AS size FROM log
     WHERE ${IN_RANGE} AND ${FROM_RECORD} AND ${condition}
     ORDER BY first_version ${direction} LIMIT 1`;
  return `WITH RECURSIVE page (first_version, size, total) AS (
    SELECT first_version, size, size::bigint FROM (${nearest('true')}) AS first
    UNION ALL
    SELECT next.first_version, next.size, page.total + next.size
    FROM page, LATERAL (${nearest(`first_version ${beyond} page.first_version`)}) AS next
    WHERE page.total < $4)`;
}

/** The records that hold any of these versions, in order. The page ends once it is full in bytes. */
export function readVersions(
  sql: Sql,
  id: string,
  from: number,
  to: number,
  beginAt: VersionRange['beginAt'] = 'from',
): Promise<LogRecord[]> {
  return sql.query(
    `${withPage(beginAt)} SELECT ${RECORD_COLUMNS} FROM log WHERE stream_id = $1
       AND first_version BETWEEN (SELECT min(first_version) FROM page)
         AND (SELECT max(first_version) FROM page)
     ORDER BY first_version`,
    [id, from, to, memoryLimits.page],
  );
}

/**
 * Like `readVersions`, but the database returns only a part of a record that is larger than a page.
 */
export async function readParts(sql: Sql, range: VersionRange): Promise<RecordPart[]> {
  const { id, from, to, beginAt } = range;
  const parts = await sql.query<RecordPart>(
    `${withPage(beginAt)}
     SELECT stream_id, org_id, first_version, last_version, at, seq, actor, request_id, hash,
       size <= $4 AS "isWhole", CASE WHEN size <= $4 THEN events::text ELSE '[]' END AS events
     FROM page JOIN log USING (first_version) WHERE stream_id = $1 AND (size <= $4 OR size = total)
       AND first_version BETWEEN (SELECT min(first_version) FROM page)
         AND (SELECT max(first_version) FROM page)
     ORDER BY first_version`,
    [id, from, to, memoryLimits.page],
  );
  const [first] = parts;
  return first && !first.isWhole ? [await readPartOf(sql, first, range)] : parts;
}

/** A record that has none of these events gives an empty part. */
async function readPartOf(sql: Sql, record: RecordPart, range: VersionRange): Promise<RecordPart> {
  const [part] = await sql.query<Pick<LogRecord, 'first_version' | 'last_version' | 'events'>>(
    `SELECT min(version) AS first_version, max(version) AS last_version,
       '[' || string_agg(event, ',' ORDER BY version) || ']' AS events
     FROM (
       SELECT *, sum(octet_length(event)) OVER (
         ORDER BY version ${range.beginAt === 'to' ? 'DESC' : 'ASC'}) AS total
       FROM (
         SELECT first_version + place - 1 AS version, event::text
         FROM log, json_array_elements(CASE json_typeof(events) WHEN 'array' THEN events END)
           WITH ORDINALITY AS listed (event, place)
         WHERE stream_id = $1 AND first_version = $2) AS numbered
       WHERE version BETWEEN $3 AND $4) AS measured
     WHERE total - octet_length(event) < $5 HAVING count(*) > 0`,
    [
      record.stream_id,
      record.first_version,
      range.from,
      Math.min(range.to, record.last_version),
      memoryLimits.page,
    ],
  );
  return { ...record, ...part };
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

/** The nearest version beyond `version` that the log has. It is the next one, unless there is a gap. */
export async function readVersionBeyond(
  sql: Sql,
  id: string,
  version: number,
  order: 'asc' | 'desc',
): Promise<number | undefined> {
  const text =
    order === 'asc'
      ? `SELECT greatest(first_version, $2::bigint + 1) AS version FROM log
         WHERE stream_id = $1 AND last_version > $2::bigint AND ${FROM_RECORD}
         ORDER BY first_version LIMIT 1`
      : `SELECT least(last_version, $2::bigint - 1) AS version FROM log
         WHERE stream_id = $1 AND first_version < $2::bigint ORDER BY first_version DESC LIMIT 1`;
  const [nearest] = await sql.query<{ version: number }>(text, [id, version]);
  return nearest?.version;
}

export interface Checkpoint extends Pick<LogRecord, 'hash' | 'at'> {
  /** The latest version that the stream is known to have had. */
  head: number;
}

/** The hash and time of the last record that ends by `version`, and the stream's head. */
export async function readCheckpoint(sql: Sql, id: string, version: number): Promise<Checkpoint> {
  const [found] = await sql.query<Partial<Checkpoint>>(
    `SELECT hash, at, greatest((SELECT version FROM streams WHERE id = $1),
       (SELECT last_version FROM log WHERE stream_id = $1 ORDER BY first_version DESC LIMIT 1)) AS head
     FROM (SELECT) AS one LEFT JOIN (SELECT hash, at FROM log
       WHERE stream_id = $1 AND first_version <= $2 AND last_version <= $2
       ORDER BY first_version DESC LIMIT 1) AS previous ON true`,
    [id, version],
  );
  return { head: found?.head ?? 0, hash: found?.hash ?? NO_HASH, at: found?.at ?? 0 };
}

/** For each stream, the bytes of its snapshot and of the records after it, which bound its state. */
export async function measureStreams(sql: Sql, ids: string[]): Promise<Map<string, number>> {
  const rows = await sql.query<{ id: string; bytes: number }>(
    `SELECT wanted.id, coalesce(octet_length(state), 0) + coalesce((SELECT sum(${RECORD_BYTES})
       FROM log WHERE stream_id = wanted.id AND first_version > coalesce(version, 0)), 0) AS bytes
     FROM unnest($1::text[]) AS wanted (id) LEFT JOIN snapshots ON snapshots.id = wanted.id`,
    [ids],
  );
  return new Map(rows.map(({ id, bytes }) => [id, bytes]));
}
