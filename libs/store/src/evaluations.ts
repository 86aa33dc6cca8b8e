import type { Database } from './database';
import { entities, type EvaluationRow } from './entities';
import type { Sql } from './sql/sql';
import { Statement } from './sql/statement';

export type NewEvaluation = Omit<EvaluationRow, 'seq'>;

/** The size of an evaluation named `row`, for bounding a page. */
export const EVALUATION_BYTES = 'coalesce(row.bytes, octet_length(row.record))';

const { seq, ...columns } = entities.evaluations.columns;

export function insertEvaluations(sql: Sql, rows: readonly NewEvaluation[]): Promise<void> {
  return new Statement().insert({ name: 'evaluations', columns }, rows).run(sql);
}

export function findEvaluation(
  database: Database,
  orgId: string,
  id: string,
): Promise<EvaluationRow | undefined> {
  return database.findOneBy(entities.evaluations, { org_id: orgId, id });
}

/** The first of these records that fit into `maxBytes`, and at least one. */
export function findRecords(
  sql: Sql,
  ids: readonly string[],
  maxBytes: number,
): Promise<Pick<EvaluationRow, 'id' | 'record'>[]> {
  return sql.query(
    `SELECT id, record FROM (
       SELECT id, record,
         sum(octet_length(record)) OVER (ORDER BY place) - octet_length(record) AS bytes_before
       FROM unnest($1::text[]) WITH ORDINALITY AS wanted (id, place) JOIN evaluations USING (id)
     ) AS sized WHERE bytes_before < $2`,
    [ids, maxBytes],
  );
}
