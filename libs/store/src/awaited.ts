import type { AvailableJobs, AwaitedJobs } from '@millrace/contracts';
import { prioritiesOf } from './job-priorities';
import { notQuarantined } from './quarantine';
import { ofStream, type Sql } from './sql/sql';

/** The number of jobs that an activation searches when it selects by variables. */
const FINGERPRINTED_JOBS = 1000;

const INSTANCE = "split_part(jobs.id, '.', 1)";

/** The conditions of `lockJobs`, except for the business key. */
const IS_AVAILABLE = `jobs.available_at <= wanted.now
  AND (SELECT state FROM instances WHERE id = ${INSTANCE}) IS DISTINCT FROM 'suspended'
  AND ${notQuarantined('jobs.id')}
  AND (wanted."definitionIds" IS NULL OR jobs.definition_id = ANY (wanted."definitionIds"))
  AND (wanted."processKeys" IS NULL AND wanted."versionTag" IS NULL OR EXISTS (
    SELECT FROM definitions WHERE definitions.id = jobs.definition_id
      AND (wanted."processKeys" IS NULL OR key = ANY (wanted."processKeys"))
      AND (wanted."versionTag" IS NULL OR version_tag = wanted."versionTag")))`;

const OF_TOPIC = `SELECT id FROM ${prioritiesOf('wanted."orgId"', 'wanted.topic')}, LATERAL (
    SELECT id FROM jobs
    WHERE org_id = wanted."orgId" AND topic = wanted.topic AND priority = level AND ${IS_AVAILABLE}
    ORDER BY available_at, seq LIMIT wanted.depth) AS of_priority
  WHERE wanted."businessKey" IS NULL LIMIT wanted.depth`;

/**
 * Finds the instance first and then its jobs, so that polls for many keys do not each read the
 * whole topic.
 */
const OF_BUSINESS_KEY = `SELECT jobs.id FROM instances AS keyed,
    LATERAL (SELECT * FROM jobs WHERE ${ofStream('jobs.id', 'keyed.id')} OFFSET 0) AS jobs
  WHERE keyed.org_id = wanted."orgId" AND keyed.business_key = wanted."businessKey"
    AND keyed.ended_at IS NULL AND jobs.topic = wanted.topic AND ${IS_AVAILABLE}
  LIMIT wanted.depth`;

const AWAITED = `
  WITH wanted AS MATERIALIZED (
    SELECT given.*, CASE WHEN "isPartial" THEN ${FINGERPRINTED_JOBS} ELSE 1 END AS depth,
      coalesce((SELECT now FROM clocks WHERE org_id = given."orgId"),
        (SELECT clock_start FROM orgs WHERE id = given."orgId"), $3) AS now
    FROM json_to_recordset($1) AS given (index integer, "orgId" text, topic text,
      "businessKey" text, "definitionIds" text[], "processKeys" text[], "versionTag" text,
      "isPartial" boolean))
  SELECT wanted.index, found.fingerprint, NULL AS ended_id FROM wanted, LATERAL (
    SELECT sum(hashtext(concat(id, ' ', (SELECT version FROM streams WHERE id = ${INSTANCE}))))::text
      AS fingerprint
    FROM ((${OF_TOPIC}) UNION ALL (${OF_BUSINESS_KEY})) AS jobs) AS found
  WHERE found.fingerprint IS NOT NULL
  UNION ALL
  SELECT NULL, NULL, id FROM instances WHERE id = ANY ($2) AND ended_at IS NOT NULL`;

type Row = (AvailableJobs & { ended_id: null }) | { ended_id: string };

/**
 * Finds which of the jobs that long polls wait for are available, and which of their instances have
 * ended. `now` applies to the orgs that run in real time.
 */
export async function findAwaited(
  sql: Sql,
  awaited: { jobs: AwaitedJobs[]; instanceIds: string[] },
  now: number,
): Promise<{ availableJobs: AvailableJobs[]; endedInstances: string[] }> {
  const jobs = JSON.stringify(awaited.jobs.map((each, index) => ({ ...each, index })));
  const rows = await sql.query<Row>(AWAITED, [jobs, awaited.instanceIds, now]);
  return {
    availableJobs: rows.flatMap((row) =>
      row.ended_id === null ? { index: row.index, fingerprint: row.fingerprint } : [],
    ),
    endedInstances: rows.flatMap((row) => row.ended_id ?? []),
  };
}
