import type { StartEventRef, StartSelector } from '@millrace/correlation';
import { notQuarantined } from './quarantine';
import type { Sql } from './sql/sql';

/** The subscriptions of the org `$1` that the selector in `$2` to `$4` selects. */
export const SELECTED = `org_id = $1 AND topic = $2 AND name = $3
  AND ($4::text[] IS NULL OR key = ANY ($4))`;

/** Returns the start events in the order of their deployment. */
export function findStartEvents(
  sql: Sql,
  orgId: string,
  { topic, name }: StartSelector,
): Promise<StartEventRef[]> {
  return sql.query(
    `SELECT definition_id AS "definitionId", element_id AS "elementId" FROM start_triggers
     WHERE org_id = $1 AND topic = $2 AND name = $3 ORDER BY seq`,
    [orgId, topic, name],
  );
}

/** Whether an instance other than this one can still arrive in a batch activity's group. */
export async function isAnotherApproaching(
  sql: Sql,
  orgId: string,
  arrival: { elementId: string; group: string },
  instanceId: string,
): Promise<boolean> {
  const found = await sql.query(
    `SELECT FROM subscriptions WHERE org_id = $1 AND topic = 'approach' AND name = $2 AND key = $3
       AND split_part(id, '.', 1) <> $4 AND ${notQuarantined('subscriptions.id')}
     ORDER BY seq DESC LIMIT 1`,
    [orgId, arrival.elementId, arrival.group, instanceId],
  );
  return found.length > 0;
}
