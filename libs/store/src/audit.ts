import { memoryLimits } from '@millrace/capacity';
import { entities, type Listed, type QuarantineRow } from './entities';
import type { ProjectedTable } from './log/projection';
import { type LogRecord, RECORD_BYTES, RECORD_COLUMNS, type Snapshot } from './log/record';
import { rowSizes } from './row-sizes';
import type { Sql } from './sql/sql';

const ROWS_AT_ONCE = 2000;

/** The ids from `from` up to, and not including, `to`. Without `to`, the range has no upper end. */
export interface IdRange {
  from: string;
  to?: string;
}

/** An id that sorts after the stream's own id and after the ids of all its waits. */
export function endOfStream(id: string): string {
  return `${id}/`;
}

export function rangeOfStream(id: string): IdRange {
  return { from: id, to: endOfStream(id) };
}

export interface AuditedRecord extends LogRecord {
  /** Whether the stream's snapshot claims to be the state after this record. */
  has_snapshot: boolean;
}

/**
 * Every record of these streams, in order, read in pages of bounded size. The query goes record by
 * record, because measuring a record of 0.1.0 means fetching it. `afterVersion` applies to the
 * stream whose id begins the range.
 */
export async function* readLogIn(
  sql: Sql,
  range: IdRange,
  afterVersion = 0,
): AsyncGenerator<AuditedRecord> {
  const next = (position: string): string =>
    `SELECT stream_id, first_version, ${RECORD_BYTES} AS size FROM log
     WHERE (stream_id, first_version) > (${position}) AND ($3::text IS NULL OR stream_id < $3)
     ORDER BY stream_id, first_version LIMIT 1`;
  const text = `WITH RECURSIVE page (stream_id, first_version, total, place) AS (
      SELECT stream_id, first_version, size::bigint, 1 FROM (${next('$1, $2')}) AS first
      UNION ALL
      SELECT next.stream_id, next.first_version, total + size, place + 1
      FROM page, LATERAL (${next('page.stream_id, page.first_version')}) AS next
      WHERE total < $4 AND place < ${ROWS_AT_ONCE})
    SELECT found.* FROM page, LATERAL (
      SELECT ${RECORD_COLUMNS}, coalesce(log.last_version =
        (SELECT version FROM snapshots WHERE id = log.stream_id), false) AS has_snapshot
      FROM log WHERE stream_id = page.stream_id AND first_version = page.first_version LIMIT 1) AS found
    ORDER BY place`;
  let position = [range.from, afterVersion];
  for (;;) {
    const page = await sql.query<AuditedRecord>(text, [...position, range.to, memoryLimits.page]);
    const last = page.at(-1);
    if (!last) return;
    position = [last.stream_id, last.first_version];
    yield* page;
  }
}

interface Scan {
  table: string;
  columns?: string;
  /** The column that the range applies to, if it is not `id`. */
  owner?: 'cluster_id';
  sizeOf?: string;
}

async function* scan<Row extends { id: string }>(
  sql: Sql,
  { table, columns = '*', owner, sizeOf = '0' }: Scan,
  range: IdRange,
): AsyncGenerator<Row[]> {
  const key = owner ? `${owner}, id` : 'id';
  const text = `SELECT ${columns} FROM (
      SELECT *, sum(${sizeOf}) OVER (
        ORDER BY ${key} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
      FROM (SELECT * FROM ${table}
        WHERE ${owner ?? 'id'} >= $1 AND ($2::text IS NULL OR ${owner ?? 'id'} < $2)
          AND (${key}) > (${owner ? '$1, $3' : '$3'})
        ORDER BY ${key} LIMIT ${ROWS_AT_ONCE}) AS row
    ) AS page WHERE coalesce(bytes_before, 0) < ${memoryLimits.page} ORDER BY ${key}`;
  let [from, after] = [range.from, ''];
  for (;;) {
    const page = await sql.query<Row & { cluster_id?: string }>(text, [from, range.to, after]);
    const last = page.at(-1);
    if (!last) return;
    [from, after] = [(owner && last[owner]) ?? last.id, last.id];
    yield page;
  }
}

export function readProjected(
  sql: Sql,
  table: ProjectedTable,
  range: IdRange,
): AsyncGenerator<Listed[]> {
  const { name, columns } = entities[table];
  const sizes: Partial<Record<string, string>> = rowSizes;
  const owner = table === 'members' ? 'cluster_id' : undefined;
  const names = Object.keys(columns).join();
  return scan(sql, { table: name, columns: names, owner, sizeOf: sizes[table] }, range);
}

export function readHeads(
  sql: Sql,
  range: IdRange,
): AsyncGenerator<{ id: string; version: number }[]> {
  return scan(sql, { table: 'streams', columns: 'id, version' }, range);
}

/** Lists the snapshots without reading their states. */
export function listSnapshots(
  sql: Sql,
  range: IdRange,
): AsyncGenerator<Pick<Snapshot, 'id' | 'format'>[]> {
  return scan(sql, { table: 'snapshots', columns: 'id, format' }, range);
}

export function readQuarantined(sql: Sql, range: IdRange): AsyncGenerator<QuarantineRow[]> {
  return scan(sql, { table: 'quarantine', sizeOf: 'octet_length(row.message)' }, range);
}

/** Reads a snapshot as it is stored, without checking its checksum. */
export async function readSnapshotToAudit(sql: Sql, id: string): Promise<Snapshot | undefined> {
  const [snapshot] = await sql.query<Snapshot>('SELECT * FROM snapshots WHERE id = $1', [id]);
  return snapshot;
}

/** Returns the ids of the definitions whose row or file is missing. */
export async function findMissingDefinitions(sql: Sql, ids: string[]): Promise<Set<string>> {
  const rows = await sql.query<{ id: string }>(
    `SELECT id FROM unnest($1::text[]) AS wanted (id) WHERE NOT EXISTS (
       SELECT FROM definitions JOIN resources USING (deployment_id)
       WHERE definitions.id = wanted.id AND resources.name = definitions.resource)`,
    [ids],
  );
  return new Set(rows.map(({ id }) => id));
}

export async function removeRows(
  sql: Sql,
  table: ProjectedTable | 'snapshots',
  ids: string[],
): Promise<void> {
  const name = table === 'snapshots' ? table : entities[table].name;
  if (ids.length > 0) await sql.query(`DELETE FROM ${name} WHERE id = ANY ($1)`, [ids]);
}

export async function setHead(sql: Sql, id: string, version: number): Promise<void> {
  const text = 'INSERT INTO streams VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET version = $2';
  await sql.query(text, [id, version]);
}

/** By how much each stored count of instances is too low. */
const MISCOUNTS = `SELECT definition_id, state, has_incident, sum(total) AS total FROM (
    SELECT definition_id, state, has_incident, count(*) AS total FROM instances GROUP BY 1, 2, 3
    UNION ALL SELECT definition_id, state, has_incident, -total FROM instance_counts) AS both_ways
  GROUP BY 1, 2, 3 HAVING sum(total) <> 0`;

/** The definitions whose stored counts of instances differ from the rows in `instances`. */
export async function findMiscounted(sql: Sql): Promise<string[]> {
  const rows = await sql.query<{ definition_id: string }>(
    `SELECT DISTINCT definition_id FROM (${MISCOUNTS}) AS wrong`,
  );
  return rows.map((row) => row.definition_id);
}

/** Adds the differences, so that the counts of concurrent transactions are kept. */
export async function correctInstanceCounts(sql: Sql): Promise<void> {
  await sql.query(
    `INSERT INTO instance_counts AS counts (definition_id, state, has_incident, total) ${MISCOUNTS}
     ON CONFLICT (definition_id, state, has_incident, slot)
     DO UPDATE SET total = counts.total + excluded.total`,
  );
}
