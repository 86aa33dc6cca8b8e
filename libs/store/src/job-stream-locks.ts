import { prioritiesOf } from './job-priorities';
import { UNLOCK } from './jobs';
import type { Sql } from './sql/sql';

/** The locks that were taken for the worker at the other end of one job stream. */
export interface StreamLocks {
  orgId: string;
  topic: string;
  workerId: string;
  jobStreamId: string;
  now: number;
}

/** A row that another statement has locked is being completed or extended, and is left alone. */
const HELD = `SELECT held.id FROM ${prioritiesOf('$1', '$2')}, LATERAL (
    SELECT id FROM jobs WHERE org_id = $1 AND topic = $2 AND priority = level
      AND available_at > $5 AND worker_id = $3 AND job_stream_id = $4
    FOR UPDATE SKIP LOCKED) AS held`;

function valuesOf({ orgId, topic, workerId, jobStreamId, now }: StreamLocks): unknown[] {
  return [orgId, topic, workerId, jobStreamId, now];
}

/** For a worker that is gone. The locks count as expired, because a job may have killed it. */
export async function expireStreamLocks(sql: Sql, locks: StreamLocks): Promise<void> {
  await sql.query(
    `UPDATE jobs SET locked_until = $5, available_at = $5, job_stream_id = NULL
     WHERE id = ANY (ARRAY(${HELD}))`,
    valuesOf(locks),
  );
}

/**
 * The locks that the worker keeps are renewed, and pass to its next stream. That includes those that
 * have expired, unless another worker has taken the job. The stream's other locks are released.
 */
export async function handOverStreamLocks(
  sql: Sql,
  locks: StreamLocks,
  { keptIds, lockMs, nextStreamId }: { keptIds: string[]; lockMs: number; nextStreamId?: string },
): Promise<void> {
  await sql.query(
    `WITH kept AS (UPDATE jobs SET job_stream_id = $7, locked_until = $8, available_at = $8
       WHERE id = ANY (ARRAY(SELECT id FROM jobs
         WHERE id = ANY ($6) AND org_id = $1 AND worker_id = $3 FOR UPDATE SKIP LOCKED)))
     UPDATE jobs SET ${UNLOCK} WHERE id = ANY (ARRAY(${HELD} WHERE held.id <> ALL ($6)))`,
    [...valuesOf(locks), keptIds, nextStreamId, locks.now + lockMs],
  );
}

/** Releases those of the jobs that the worker holds, and returns their topics. */
export async function releaseJobsOf(
  sql: Sql,
  holder: { orgId: string; workerId: string; jobStreamId?: string },
  ids: string[],
): Promise<string[]> {
  const rows = await sql.query<{ topic: string }>(
    `WITH released AS (
       UPDATE jobs SET ${UNLOCK} WHERE id = ANY (ARRAY(SELECT id FROM jobs
         WHERE id = ANY ($1) AND org_id = $2 AND worker_id = $3
           AND ($4::text IS NULL OR job_stream_id = $4)
         FOR UPDATE SKIP LOCKED))
       RETURNING topic)
     SELECT DISTINCT topic FROM released`,
    [ids, holder.orgId, holder.workerId, holder.jobStreamId],
  );
  return rows.map(({ topic }) => topic);
}
