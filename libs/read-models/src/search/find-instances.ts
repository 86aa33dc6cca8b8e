import { type api, type InstanceSelection, ok, type Result } from '@millrace/contracts';
import { badCursor, cursorAfter, type Listed, parseCursor, type Sql } from '@millrace/store';
import { selectInstances } from './selection';

/** One page of the instances that a filter selects. The page and its total are from one snapshot. */
export async function findInstances(
  sql: Sql,
  orgId: string,
  filter: InstanceSelection,
  page: api.Page,
): Promise<Result<api.List<Listed>>> {
  const after = page.cursor ? parseCursor(page.cursor) : undefined;
  if (page.cursor && !after) return badCursor();
  const { text, parameters, usesTerms } = selectInstances(orgId, filter);
  const [beyond, direction] = page.order === 'desc' ? ['<', 'DESC'] : ['>', 'ASC'];
  const position =
    after && `${parameters.add(after.seq, 'bigint')}, ${parameters.add(after.id, 'text')}`;
  // A filter on plain columns can read its page from an index. Any other is evaluated only once.
  const isCostly = usesTerms || filter.variables !== undefined || filter.id_contains !== undefined;
  const [found] = await sql.query<{ total: number; rows: Listed[] | null }>(
    `WITH selected AS ${isCostly ? '' : 'NOT'} MATERIALIZED (${text})
     SELECT (SELECT count(*) FROM selected) AS total,
       (SELECT json_agg(page) FROM (SELECT id, seq FROM selected
         WHERE ${position ? `(seq, id) ${beyond} (${position})` : 'true'}
         ORDER BY seq ${direction}, id ${direction} LIMIT ${page.limit + 1}) AS page) AS rows`,
    parameters.values,
  );
  const rows = found?.rows ?? [];
  const items = rows.slice(0, page.limit);
  const last = rows.length > page.limit ? items.at(-1) : undefined;
  return ok({ items, total: found?.total ?? 0, next_cursor: last ? cursorAfter(last) : null });
}
