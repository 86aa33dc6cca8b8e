import type { InstanceStatus } from '@millrace/contracts';
import type { CountRow } from './log/projection';
import type { Sql } from './sql/sql';

export interface InstanceCount {
  definition_id: string;
  process_key: string;
  state: InstanceStatus;
  has_incident: boolean;
  total: number;
}

/** Reads stored counts, so the cost does not depend on the number of instances. */
export function countInstances(sql: Sql, orgId: string, keys?: string[]): Promise<InstanceCount[]> {
  return sql.query(
    `SELECT definition_id, key AS process_key, state, has_incident, sum(total) AS total
     FROM definitions JOIN instance_counts ON definition_id = id
     WHERE org_id = $1 AND kind = 'process' AND ($2::text[] IS NULL OR key = ANY ($2))
     GROUP BY 1, 2, 3, 4 HAVING sum(total) <> 0`,
    [orgId, keys],
  );
}

export function sumOf(counts: InstanceCount[]): number {
  return counts.reduce((sum, count) => sum + count.total, 0);
}

export function countElements(sql: Sql, definitionId?: string): Promise<CountRow[]> {
  return sql.query(
    `SELECT definition_id, element_id, sum(active) AS active, sum(completed) AS completed,
       sum(duration_ms) AS duration_ms
     FROM element_counts WHERE $1::text IS NULL OR definition_id = $1 GROUP BY 1, 2 ORDER BY 1, 2`,
    [definitionId],
  );
}

export async function countIncidents(sql: Sql, definitionId: string): Promise<Map<string, number>> {
  const rows = await sql.query<{ element_id: string; total: number }>(
    'SELECT element_id, count(*) AS total FROM incidents WHERE definition_id = $1 GROUP BY 1',
    [definitionId],
  );
  return new Map(rows.map((row) => [row.element_id, row.total]));
}

/**
 * Each connection counts in a slot of its own. This merges the slots of closed connections into
 * slot 0.
 */
export async function compactCounts(sql: Sql): Promise<void> {
  const closed = 'slot <> 0 AND slot NOT IN (SELECT pid FROM pg_stat_activity)';
  await sql.query(
    `WITH old AS (DELETE FROM element_counts WHERE ${closed} RETURNING *)
     INSERT INTO element_counts AS counts
     SELECT definition_id, element_id, 0, sum(active), sum(completed), sum(duration_ms)
     FROM old GROUP BY 1, 2
     ON CONFLICT (definition_id, element_id, slot) DO UPDATE SET
       active = counts.active + excluded.active, completed = counts.completed + excluded.completed,
       duration_ms = counts.duration_ms + excluded.duration_ms`,
  );
  await sql.query(
    `WITH old AS (DELETE FROM instance_counts WHERE ${closed} RETURNING *)
     INSERT INTO instance_counts AS counts
     SELECT definition_id, state, has_incident, 0, sum(total) FROM old GROUP BY 1, 2, 3
     ON CONFLICT (definition_id, state, has_incident, slot) DO UPDATE SET
       total = counts.total + excluded.total`,
  );
}
