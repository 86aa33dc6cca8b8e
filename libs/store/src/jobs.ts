import { memoryLimits } from '@millrace/capacity';
import type { JobSelection } from '@millrace/contracts';
import type { Database } from './database';
import { entities, type JobRow, type TaskRow } from './entities';
import { prioritiesOf } from './job-priorities';
import { notQuarantined } from './quarantine';
import type { Sql } from './sql/sql';
import { arrayAt, textArray } from './sql/text-array';

/** A lock is a lease on the job's row. It is not recorded as an event. */
export interface Lock {
  id: string;
  worker_id: string | null;
  locked_until: number | null;
}

/**
 * The hash of the stream's head when the job's row was read. With it, a cached state is checked
 * without a query.
 */
export interface StreamHead {
  head?: string | null;
}

export interface LockedRow extends JobRow, StreamHead {
  /** This lock has replaced one that had expired. */
  had_expired?: boolean | null;
}

export interface WorkerRequest {
  workerId: string;
  lockMs: number;
  maxJobs: number;
  jobStreamId?: string;
}

export interface JobSearch {
  orgId: string;
  topic: string;
  now: number;
  selection?: JobSelection;
  ignoresPriority?: boolean;
  /** Jobs that were already examined and did not match. */
  exceptIds?: string[];
}

const INSTANCE = "split_part(jobs.id, '.', 1)";

const HEAD = `(SELECT hash FROM log WHERE stream_id = ${INSTANCE}
  ORDER BY first_version DESC LIMIT 1)`;

/** What a job's row takes in memory, without its details. */
const ROW_BYTES = 500;

/**
 * This is a look-up rather than a join, because a join that was planned for an empty queue would
 * take quadratic time.
 */
const WORKER_INDEX = '((SELECT workers FROM assigned) -> jobs.id)::integer';

const SELECTED = `
  AND id <> ALL ($9)
  AND ($10::text IS NULL OR EXISTS (SELECT FROM instances
    WHERE instances.id = ${INSTANCE} AND business_key = $10))
  AND ($11::text[] IS NULL OR definition_id = ANY ($11))
  AND EXISTS (SELECT FROM definitions WHERE definitions.id = jobs.definition_id
    AND ($12::text[] IS NULL OR key = ANY ($12)) AND ($13::text IS NULL OR version_tag = $13))`;

/** A released job goes back to its place in the queue. */
export const UNLOCK =
  'worker_id = NULL, locked_until = NULL, job_stream_id = NULL, available_at = created_at';

/**
 * Locks the jobs of the highest priority that have been available longest, and assigns them to the
 * workers in order. It skips the jobs of suspended and quarantined instances, and stops at one page
 * of bytes.
 */
export async function lockJobs(
  sql: Sql,
  search: JobSearch,
  workers: WorkerRequest[],
): Promise<LockedRow[][]> {
  const { orgId, topic, now, selection, exceptIds = [] } = search;
  let total = 0;
  const firstPositions = workers.map(({ maxJobs }) => (total += maxJobs) - maxJobs + 1);
  const workerIds = workers.map(({ workerId }) => workerId);
  const ends = workers.map(({ lockMs }) => now + lockMs);
  const streamIds = workers.map(({ jobStreamId }) => jobStreamId ?? null);
  const values: unknown[] = [orgId, topic, now, total, firstPositions, workerIds, ends, streamIds];
  if (selection) {
    const { businessKey, definitionIds, processKeys, versionTag } = selection;
    values.push(exceptIds, businessKey, definitionIds, processKeys, versionTag);
  }
  const direction = selection?.newestFirst ? 'DESC' : 'ASC';
  const byTime = `available_at ${direction}, seq ${direction}`;
  const rows = await sql.prepared<LockedRow & { worker_index: number }>(
    `WITH free AS MATERIALIZED (
       SELECT id, bytes, had_expired FROM ${prioritiesOf('$1', '$2')}, LATERAL (
         SELECT id, available_at, seq, worker_id IS NOT NULL AS had_expired,
           ${ROW_BYTES} + coalesce(octet_length(details), 0) AS bytes
         FROM jobs WHERE org_id = $1 AND topic = $2 AND priority = level AND available_at <= $3
           AND ${notQuarantined('jobs.id')}
           AND ${INSTANCE} NOT IN (SELECT id FROM instances WHERE state = 'suspended' AND org_id = $1)
           ${selection ? SELECTED : ''}
         ORDER BY ${byTime} LIMIT $4 FOR UPDATE SKIP LOCKED) AS of_priority
       ${search.ignoresPriority ? `ORDER BY ${byTime}` : ''} LIMIT $4),
     assigned AS (
       SELECT array_agg(id) AS ids, jsonb_object_agg(id, width_bucket(place, $5::bigint[])) AS workers,
         array_agg(id) FILTER (WHERE had_expired) AS expired_ids
       FROM (SELECT id, had_expired, row_number() OVER earlier AS place,
           sum(bytes) OVER earlier - bytes AS before
         FROM free WINDOW earlier AS (ROWS UNBOUNDED PRECEDING)) AS numbered
       WHERE before < ${memoryLimits.page}),
     locked AS (
       UPDATE jobs SET worker_id = ($6::text[])[${WORKER_INDEX}],
         locked_until = ($7::bigint[])[${WORKER_INDEX}], available_at = ($7::bigint[])[${WORKER_INDEX}],
         job_stream_id = ($8::text[])[${WORKER_INDEX}],
         expired_locks = expired_locks + (worker_id IS NOT NULL)::integer
       WHERE id = ANY ((SELECT ids FROM assigned)::text[])
       RETURNING jobs.*, ${WORKER_INDEX} AS worker_index, ${HEAD} AS head,
         id = ANY ((SELECT expired_ids FROM assigned)::text[]) AS had_expired)
     SELECT * FROM locked ORDER BY ${search.ignoresPriority ? '' : 'priority DESC,'} seq ${direction}`,
    values,
  );
  const jobsByWorker = workers.map((): LockedRow[] => []);
  for (const row of rows) jobsByWorker[row.worker_index - 1]?.push(row);
  return jobsByWorker;
}

/** The head of a stream in quarantine is left out, so that its cached state is not used unchecked. */
export async function readLocks(sql: Sql, ids: string[]): Promise<Map<string, Lock & StreamHead>> {
  if (ids.length === 0) return new Map();
  const locks = await sql.prepared<Lock & StreamHead>(
    `SELECT id, worker_id, locked_until,
       CASE WHEN (SELECT true FROM quarantine WHERE id = ${INSTANCE}) IS NULL THEN ${HEAD} END AS head
     FROM jobs WHERE id = ANY (${arrayAt(1)})`,
    [textArray(ids)],
  );
  return new Map(locks.map((lock) => [lock.id, lock]));
}

export function findJobsHeldBy(sql: Sql, workerId: string, ids: string[]): Promise<JobRow[]> {
  const text = 'SELECT * FROM jobs WHERE id = ANY ($1) AND worker_id = $2 ORDER BY seq';
  return sql.query(text, [ids, workerId]);
}

/** Reads the job's row, and locks it until the transaction ends. */
export async function holdJob(sql: Sql, orgId: string, id: string): Promise<JobRow | undefined> {
  const text = 'SELECT * FROM jobs WHERE org_id = $1 AND id = $2 FOR UPDATE';
  const [job] = await sql.query<JobRow>(text, [orgId, id]);
  return job;
}

/** A lock that passes to another worker has expired, since a valid one cannot be taken. */
export async function setLock(sql: Sql, lock: Lock): Promise<void> {
  await sql.query(
    `UPDATE jobs SET worker_id = $2, locked_until = $3, available_at = $3,
       job_stream_id = CASE WHEN worker_id = $2 THEN job_stream_id END,
       expired_locks = expired_locks + coalesce(worker_id <> $2, false)::integer
     WHERE id = $1`,
    [lock.id, lock.worker_id, lock.locked_until],
  );
}

/** Releases locks, unless they have passed to another worker since they were read. */
export async function releaseLocks(sql: Sql, locks: Lock[]): Promise<void> {
  if (locks.length === 0) return;
  await sql.query(
    `UPDATE jobs SET ${UNLOCK}
     FROM unnest($1::text[], $2::bigint[]) AS held (id, until)
     WHERE jobs.id = held.id AND jobs.locked_until = held.until`,
    [locks.map((lock) => lock.id), locks.map((lock) => lock.locked_until)],
  );
}

export function findTask(
  database: Database,
  orgId: string,
  id: string,
): Promise<TaskRow | undefined> {
  return database.findOneBy(entities.tasks, { org_id: orgId, id });
}
