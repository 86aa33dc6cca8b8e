import type { Target } from '@millrace/contracts';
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
