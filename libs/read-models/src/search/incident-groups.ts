import { memoryLimits } from '@millrace/capacity';
import { type api, ok, type Result } from '@millrace/contracts';
import { toIncidentResponse } from '@millrace/event-store';
import { badCursor, type IncidentRow, type Sql } from '@millrace/store';

type GroupRow = IncidentRow & { process_key: string; count: number; groups: number };

const GROUPS = `
  WITH grouped AS (
    SELECT key AS process_key, element_id, code, count(*) AS count, min(incidents.id) AS first_id
    FROM incidents JOIN definitions ON definitions.id = definition_id
    WHERE incidents.org_id = $1 AND ($2::text IS NULL OR key = $2) GROUP BY 1, 2, 3),
  page AS (
    SELECT process_key, count, first_id, count(*) OVER () AS groups,
      row_number() OVER (ORDER BY count DESC, process_key, element_id, code) AS place
    FROM grouped ORDER BY place OFFSET $3 LIMIT $4)
  SELECT * FROM (
    SELECT page.*, incidents.*,
      sum(octet_length(message)) OVER (ORDER BY place) - octet_length(message) AS bytes_before
    FROM page JOIN incidents ON id = first_id) AS measured
  WHERE bytes_before < $5 ORDER BY place`;

/** The cursor is the number of groups before the page, because their order changes with the counts. */
export async function findIncidentGroups(
  sql: Sql,
  orgId: string,
  { process_key, limit, cursor }: { process_key?: string; limit: number; cursor?: string },
): Promise<Result<api.List<api.IncidentGroup>>> {
  if (cursor && !/^\d{1,9}$/.test(cursor)) return badCursor();
  const skipped = Number(cursor ?? 0);
  const values = [orgId, process_key, skipped, limit, memoryLimits.page];
  const rows = await sql.query<GroupRow>(GROUPS, values);
  const items = rows.map((row) => ({
    process_key: row.process_key,
    element_id: row.element_id,
    code: row.code,
    count: row.count,
    example: toIncidentResponse(row),
  }));
  const total = rows[0]?.groups ?? 0;
  const end = skipped + items.length;
  return ok({ items, total, next_cursor: end < total ? String(end) : null });
}
