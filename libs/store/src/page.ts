import { memoryLimits } from '@millrace/capacity';
import { type api, ok, refuse, type Result } from '@millrace/contracts';
import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { Database } from './database';
import type { Entity, Listed } from './entities';

export interface Search<Row> {
  /** Columns that must have these values. An undefined one does not narrow the search. */
  equal: Partial<Record<keyof Row, string | boolean | undefined>>;
  /** Further conditions on `row`, with named parameters. */
  where?: [condition: string, parameters: ObjectLiteral][];
  /** The total, if the caller knows it and counting the rows would cost too much. */
  total?: number;
  /**
   * A SQL expression on `row` for the bytes that it adds to a page; null counts as none. The page
   * ends with the row that reaches `memoryLimits.page`, and later rows stay in the database.
   */
  sizeOf?: string;
}

const CURSOR = /^(\d{1,16})_([\w.-]+)$/;

export function cursorAfter(row: Listed): string {
  return `${row.seq}_${row.id}`;
}

export function parseCursor(cursor: string): Listed | undefined {
  const [, seq, id] = CURSOR.exec(cursor) ?? [];
  return id === undefined ? undefined : { seq: Number(seq), id };
}

export function badCursor(): Result<never> {
  const message = 'This cursor is not one of this list. Pass the next_cursor of the page before.';
  return refuse('malformed', 'INVALID_CURSOR', message);
}

/** Reads a page by its cursor. The cost does not depend on how far into the list the page is. */
export async function findPage<Row extends Listed>(
  database: Database,
  entity: Entity<Row>,
  search: Search<Row>,
  page: api.Page,
): Promise<Result<api.List<Row>>> {
  const after = parseCursor(page.cursor ?? '');
  if (page.cursor && !after) return badCursor();
  const direction = page.order === 'desc' ? 'DESC' : 'ASC';
  const rows = select(database, entity, search)
    .select('row.*')
    .orderBy({ 'row.seq': direction, 'row.id': direction })
    .limit(page.limit + 1);
  if (after) {
    const beyond = page.order === 'desc' ? '<' : '>';
    rows.andWhere(`(row.seq, row.id) ${beyond} (:afterSeq, :afterId)`, {
      afterSeq: after.seq,
      afterId: after.id,
    });
  }

  const [{ found, hasMore }, total] = await Promise.all([
    readWithinBytes(database, rows, search.sizeOf, direction),
    search.total ?? count(database, select(database, entity, search)),
  ]);
  const items = found.slice(0, page.limit);
  const last = hasMore || found.length > page.limit ? items.at(-1) : undefined;
  return ok({ items, total, next_cursor: last ? cursorAfter(last) : null });
}

async function readWithinBytes<Row extends Listed>(
  database: Database,
  query: SelectQueryBuilder<Row>,
  sizeOf: string | undefined,
  direction: 'ASC' | 'DESC',
): Promise<{ found: Row[]; hasMore: boolean }> {
  const [text, values] = query.getQueryAndParameters();
  if (sizeOf === undefined) {
    return { found: await database.query<Row>(text, values), hasMore: false };
  }
  const order = `ORDER BY seq ${direction}, id ${direction}`;
  const rows = await database.query<Row & { bytes_before?: number; candidates?: number }>(
    `SELECT * FROM (
       SELECT "row".*, count(*) OVER () AS candidates,
         coalesce(sum(${sizeOf}) OVER (
           ${order} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS bytes_before
       FROM (${text}) AS "row"
     ) AS page WHERE bytes_before < ${memoryLimits.page} ${order}`,
    values,
  );
  const hasMore = rows.length < (rows[0]?.candidates ?? 0);
  for (const row of rows) {
    delete row.bytes_before;
    delete row.candidates;
  }
  return { found: rows, hasMore };
}

async function count<Row extends Listed>(
  database: Database,
  query: SelectQueryBuilder<Row>,
): Promise<number> {
  const [text, values] = query.select('count(*)', 'total').getQueryAndParameters();
  const [counted] = await database.query<{ total: number }>(text, values);
  return counted?.total ?? 0;
}

export function mapPage<Row, Item>(
  page: Result<api.List<Row>>,
  toItem: (row: Row) => Item,
): Result<api.List<Item>> {
  return page.ok ? ok({ ...page.value, items: page.value.items.map(toItem) }) : page;
}

function select<Row extends Listed>(
  database: Database,
  entity: Entity<Row>,
  search: Search<Row>,
): SelectQueryBuilder<Row> {
  const query = database.orm.createQueryBuilder(entity.schema, 'row');
  for (const [column, value] of Object.entries(search.equal)) {
    if (value !== undefined) query.andWhere(`row.${column} = :${column}`, { [column]: value });
  }
  for (const [condition, parameters] of search.where ?? []) query.andWhere(condition, parameters);
  return query;
}
