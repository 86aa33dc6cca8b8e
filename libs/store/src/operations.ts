/**
 * An operation's instances are stored in parts when it is accepted. A part is removed in the
 * transaction that counts its results, so no instance is counted twice.
 */
import type { OperationRow } from './entities';
import { EPOCH, type InEpoch } from './epoch';
import { ofStream, type Sql } from './sql/sql';

export type NewOperation = Pick<
  OperationRow,
  'id' | 'org_id' | 'action' | 'actor' | 'request_id' | 'created_at'
> & {
  /** JSON. It may hold users' values, so it is removed when the operation ends. */
  task: string;
};

export interface OperationPart extends InEpoch {
  operation_id: string;
  part: number;
  /** Counts the part's changes, so that only one replica can make each. */
  attempts: number;
  /** The ids of instances, or of their incidents. */
  ids: string[];
}

export interface PartResult {
  succeeded: number;
  failures: { id: string; code: string; message: string }[];
  /** For the instances that succeeded with warnings. */
  warnings: PartResult['failures'];
  /** The ids that got no final answer. */
  remaining: string[];
}

/** A query for the `id` and `seq` of instances. */
export interface InstanceQuery {
  text: string;
  values: unknown[];
}

/** Narrows the incidents that an operation resolves. */
export interface IncidentChoice {
  code?: string;
  /** Ignored for an instance that has no incident there, as when the element is a sub-process. */
  elementId?: string;
}

/**
 * Fixes the operation's instances, and returns their number. With `incidents`, it fixes their open
 * incidents too, so that an incident that is raised again is not resolved again.
 */
export async function insertOperation(
  sql: Sql,
  operation: NewOperation,
  selected: InstanceQuery,
  { partSize, incidents }: { partSize: number; incidents?: IncidentChoice },
): Promise<number> {
  const values = [...selected.values];
  const add = (value: unknown, type: string): string => `$${values.push(value)}::${type}`;
  const id = add(operation.id, 'text');
  const items = incidents
    ? `SELECT place, coalesce(chosen.id, numbered.id) AS id FROM numbered LEFT JOIN LATERAL (
        SELECT id FROM (SELECT id, element_id = ${add(incidents.elementId, 'text')} AS is_there,
            bool_or(element_id = $${values.length}) OVER () AS is_any_there
          FROM incidents WHERE ${ofStream('incidents.id', 'numbered.id')}
            AND code = coalesce(${add(incidents.code, 'text')}, code)) AS open
        WHERE is_there OR is_any_there IS NOT TRUE) AS chosen ON true`
    : 'TABLE numbered';
  const [counted] = await sql.query<{ total: number }>(
    `WITH numbered AS (SELECT row_number() OVER (ORDER BY seq, id) - 1 AS place, id
         FROM (${selected.text}) AS selected),
       parts AS (INSERT INTO operation_parts (operation_id, part, ids)
         SELECT ${id}, place / ${partSize}, array_agg(id ORDER BY place, length(id), id)
         FROM (${items}) AS items GROUP BY 2)
     SELECT count(*) AS total FROM numbered`,
    values,
  );
  const total = counted?.total ?? 0;
  await sql.query(
    `INSERT INTO operations (${Object.keys(operation).join()}, total, state)
     VALUES (${Object.keys(operation)
       .map((_, index) => `$${index + 2}`)
       .join()}, $1, 'running')`,
    [total, ...Object.values(operation)],
  );
  await endIfDone(sql, operation.id, operation.created_at);
  return total;
}

/** The oldest operations of each org that still have work. */
export function listUnfinished(sql: Sql, perOrg: number): Promise<OperationRow[]> {
  return sql.query(
    `SELECT id, org_id, actor, request_id FROM (
       SELECT id, org_id, actor, request_id, row_number() OVER (PARTITION BY org_id ORDER BY seq) AS place
       FROM operations WHERE task IS NOT NULL) AS unfinished WHERE place <= $1 ORDER BY org_id, place`,
    [perOrg],
  );
}

/**
 * Takes the operation's next part. The mark is committed before any instance is changed, so a
 * cancellation knows which parts must still be counted.
 */
export async function beginPart(
  sql: Sql,
  id: string,
): Promise<(OperationPart & { task: string }) | undefined> {
  const [part] = await sql.query<OperationPart & { task: string }>(
    `UPDATE operation_parts SET is_begun = true WHERE operation_id = $1 AND part = (
       SELECT part FROM operation_parts WHERE operation_id = $1 ORDER BY attempts, part LIMIT 1)
     RETURNING operation_id, part, attempts, ids, ${EPOCH} AS epoch,
       (SELECT task FROM operations WHERE id = $1)`,
    [id],
  );
  return part;
}

/**
 * Counts a part's results, unless another replica has. In a later epoch nothing is counted, because
 * the database may have lost the changes. Call it in a transaction.
 */
export async function finishPart(sql: Sql, part: OperationPart, result: PartResult): Promise<void> {
  const { operation_id: id } = part;
  const { succeeded, failures, warnings, remaining } = result;
  await sql.query('SELECT FROM operations WHERE id = $1 FOR UPDATE', [id]);
  const isUnchanged = `operation_id = $1 AND part = $2 AND attempts = $3 AND ${EPOCH} = $4`;
  const key = [id, part.part, part.attempts, part.epoch];
  const changed = await (remaining.length === 0
    ? sql.query(`DELETE FROM operation_parts WHERE ${isUnchanged} RETURNING 1`, key)
    : sql.query(
        `UPDATE operation_parts SET ids = $5, attempts = attempts + 1 WHERE ${isUnchanged} RETURNING 1`,
        [...key, remaining],
      ));
  if (changed.length === 0) return;
  const notes = [...failures, ...warnings];
  const columns = (['id', 'code', 'message'] as const).map((field) =>
    notes.map((each) => each[field]),
  );
  await sql.query(
    `WITH notes AS (INSERT INTO operation_failures (operation_id, id, code, message, is_warning)
       SELECT $1, id, code, message, place > $3::integer
       FROM unnest($5::text[], $6::text[], $7::text[]) WITH ORDINALITY AS note (id, code, message, place))
     UPDATE operations SET succeeded = succeeded + $2, failed = failed + $3::integer, warned = warned + $4
     WHERE id = $1`,
    [id, succeeded, failures.length, warnings.length, ...columns],
  );
}

/** Ends an operation that has no parts left. */
export async function endIfDone(sql: Sql, id: string, now: number): Promise<void> {
  await sql.query(
    `UPDATE operations SET task = NULL, ended_at = $2,
       state = CASE state WHEN 'running' THEN 'completed' ELSE state END
     WHERE id = $1 AND task IS NOT NULL
       AND NOT EXISTS (SELECT FROM operation_parts WHERE operation_id = $1)`,
    [id, now],
  );
}

/** Drops the parts that have not begun. Call it in a transaction. */
export async function cancelOperation(sql: Sql, orgId: string, id: string): Promise<void> {
  const running = await sql.query(
    `UPDATE operations SET state = 'cancelled'
     WHERE id = $1 AND org_id = $2 AND state = 'running' RETURNING 1`,
    [id, orgId],
  );
  if (running.length === 0) return;
  await sql.query('DELETE FROM operation_parts WHERE operation_id = $1 AND NOT is_begun', [id]);
}
