import { entities, type Listed } from './entities';
import type { ProjectedTable } from './log/projection';
import { type LogRecord, RECORD_COLUMNS, type Snapshot } from './log/record';
import type { Sql } from './sql/sql';

/** The streams after one id, up to and including another. Without an end it runs to the last. */
export interface StreamRange {
  after: string;
  upTo?: string;
}

/** A wait's id sorts after its stream's, and before the stream's id with a slash. */
function within(column: string): string {
  return `${column} > $1 || '/' AND ($2::text IS NULL OR ${column} < $2 || '/')`;
}

export async function nextRange(sql: Sql, after: string, streams: number): Promise<StreamRange> {
  const [last] = await sql.query<{ id: string }>(
    'SELECT id FROM streams WHERE id > $1 ORDER BY id OFFSET $2 LIMIT 1',
    [after, streams - 1],
  );
  return { after, upTo: last?.id };
}

export function readLogPage(
  sql: Sql,
  range: StreamRange,
  after: LogRecord | undefined,
  limit: number,
): Promise<LogRecord[]> {
  return sql.query(
    `SELECT ${RECORD_COLUMNS} FROM log
     WHERE ${within('stream_id')} AND (stream_id, first_version) > ($3, $4)
     ORDER BY stream_id, first_version LIMIT $5`,
    [range.after, range.upTo, after?.stream_id ?? range.after, after?.first_version ?? 0, limit],
  );
}

export function readHeads(
  sql: Sql,
  range: StreamRange,
): Promise<{ id: string; version: number }[]> {
  return sql.query(`SELECT * FROM streams WHERE ${within('id')}`, [range.after, range.upTo]);
}

export function readSnapshotsIn(sql: Sql, range: StreamRange): Promise<Snapshot[]> {
  return sql.query(`SELECT * FROM snapshots WHERE ${within('id')}`, [range.after, range.upTo]);
}

export function readProjected(
  sql: Sql,
  table: ProjectedTable,
  range: StreamRange,
): Promise<Listed[]> {
  const column = table === 'members' ? 'cluster_id' : 'id';
  const text = `SELECT * FROM ${entities[table].name} WHERE ${within(column)}`;
  return sql.query(text, [range.after, range.upTo]);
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

const COUNTED =
  'SELECT definition_id, state, has_incident, count(*) AS total FROM instances GROUP BY 1, 2, 3';

/** The definitions whose kept counts of instances differ from their rows. */
export async function findMiscounted(sql: Sql): Promise<string[]> {
  const rows = await sql.query<{ definition_id: string }>(
    `SELECT DISTINCT definition_id FROM (${COUNTED}
       UNION ALL SELECT definition_id, state, has_incident, -total FROM instance_counts) AS both_ways
     GROUP BY definition_id, state, has_incident HAVING sum(total) <> 0`,
  );
  return rows.map((row) => row.definition_id);
}

/** Counts the instances anew, and empties the counts of elements for the caller to fill. */
export async function resetCounts(sql: Sql): Promise<void> {
  await sql.query(`DELETE FROM element_counts; DELETE FROM instance_counts;
    INSERT INTO instance_counts (definition_id, state, has_incident, total) ${COUNTED}`);
}
