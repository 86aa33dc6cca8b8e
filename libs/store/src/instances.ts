import type { Target } from '@millrace/contracts';
import type { InstanceRow } from './entities';
import type { Sql } from './sql/sql';

export async function hasActiveInstance(
  sql: Sql,
  orgId: string,
  processKey: string,
  target: Target,
): Promise<boolean> {
  const found = await sql.query(
    `SELECT FROM instances WHERE org_id = $1 AND process_key = $2
       AND target_type = $3 AND target_id = $4 AND ended_at IS NULL`,
    [orgId, processKey, target.type, target.id],
  );
  return found.length > 0;
}

/** Returns the instance's row, with the version that the table `streams` has for it. */
export async function findInstance(
  sql: Sql,
  orgId: string,
  id: string,
): Promise<(InstanceRow & { version: number }) | undefined> {
  const [found] = await sql.query<InstanceRow & { version: number }>(
    `SELECT *, coalesce((SELECT version FROM streams WHERE id = $2), 0) AS version
     FROM instances WHERE org_id = $1 AND id = $2`,
    [orgId, id],
  );
  return found;
}
