import type { Database, Sql } from '@millrace/store';
import { type CheckpointRow, digestOf } from './checkpoints';
import { isSignedBy } from './keys';

/** A checkpoint has at most about a megabyte. */
const CHECKPOINTS_AT_ONCE = 8;
const FINDINGS_AT_ONCE = 1000;

/** Each signed head since its stream's last reset must still be in the log. */
const CHANGED_STREAMS = `
  DECLARE changed CURSOR FOR
  SELECT DISTINCT ON (id) id, signed_at, EXISTS (SELECT FROM log WHERE stream_id = id) AS has_records
  FROM (
    SELECT *, max(number) FILTER (WHERE kind = 'reset') OVER (PARTITION BY id) AS last_reset
    FROM (SELECT number, kind, signed_at, (head ->> 0) COLLATE "C" AS id,
        (head ->> 1)::integer AS version, head ->> 2 AS hash
      FROM checkpoints, json_array_elements(heads::json) AS head) AS listed) AS signed
  WHERE number >= coalesce(last_reset, 0) AND version > 0 AND hash IS DISTINCT FROM
    (SELECT hash FROM log WHERE stream_id = id AND first_version = version)
  ORDER BY id, number`;

export interface CheckpointTrust {
  /** In PEM. If there is none, each checkpoint is checked with the key that it names itself. */
  publicKeys: string[];
  /** The digest of a checkpoint that the chain must contain. */
  digest?: string;
}

export interface CheckpointFinding {
  streamId?: string;
  message: string;
}

export interface CheckpointReport {
  checkpoints: number;
  /** When the chain began, and its last checkpoint. Undefined if there is no chain. */
  span?: { firstSignedAt: number; lastSignedAt: number; lastDigest: string };
  findings: number;
}

type OnFinding = (finding: CheckpointFinding) => void | Promise<void>;

/** Checks the chain, and then the log against it, in one snapshot of the database. */
export function verifyCheckpoints(
  database: Database,
  trust: CheckpointTrust,
  onFinding: OnFinding,
): Promise<CheckpointReport> {
  return database.transaction(async (sql) => {
    const report: CheckpointReport = { checkpoints: 0, findings: 0 };
    const note: OnFinding = (finding) => {
      report.findings++;
      return onFinding(finding);
    };
    if (await checkChain(sql, trust, report, note)) await checkLog(sql, note);
    return report;
  }, 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
}

/** Returns whether the content of the checkpoints can be relied on. */
async function checkChain(
  sql: Sql,
  trust: CheckpointTrust,
  report: CheckpointReport,
  note: OnFinding,
): Promise<boolean> {
  let previous: CheckpointRow | undefined;
  let hasDigest = trust.digest === undefined;
  for await (const row of readChain(sql)) {
    const fault = findFault(row, previous, trust);
    if (fault) {
      await note({ message: `Checkpoint ${row.number} ${fault}.` });
      return false;
    }
    if (row.kind === 'gap') {
      const when = new Date(row.signed_at).toISOString();
      await note({
        message: `At ${when} the history service found that checkpoints were removed.`,
      });
    }
    report.checkpoints++;
    const firstSignedAt = report.span?.firstSignedAt ?? row.signed_at;
    report.span = { firstSignedAt, lastSignedAt: row.signed_at, lastDigest: row.digest };
    hasDigest ||= row.digest === trust.digest;
    previous = row;
  }
  if (!previous && trust.publicKeys.length > 0) {
    const message =
      'There is no checkpoint. They were removed, or the history service has never run with the signing key.';
    await note({ message });
  }
  if (!hasDigest) await note({ message: `No checkpoint has the digest ${trust.digest}.` });
  return previous !== undefined;
}

function findFault(
  row: CheckpointRow,
  previous: CheckpointRow | undefined,
  { publicKeys }: CheckpointTrust,
): string | undefined {
  if (!previous && row.kind !== 'start') return 'follows checkpoints that were removed';
  if (digestOf(row, previous?.digest ?? '') !== row.digest) {
    return 'was changed, or follows one that was removed';
  }
  if (publicKeys.length > 0 && !publicKeys.includes(row.public_key)) {
    return 'was signed with another key. If that was an earlier key of yours, add it with --public-key';
  }
  return isSignedBy(row.public_key, row.digest, row.signature)
    ? undefined
    : 'has a wrong signature';
}

async function* readChain(sql: Sql): AsyncGenerator<CheckpointRow> {
  for (let after = Number.MIN_SAFE_INTEGER; ;) {
    const rows = await sql.query<CheckpointRow>(
      'SELECT * FROM checkpoints WHERE number > $1 ORDER BY number LIMIT $2',
      [after, CHECKPOINTS_AT_ONCE],
    );
    const last = rows.at(-1);
    if (!last) return;
    yield* rows;
    after = last.number;
  }
}

async function checkLog(sql: Sql, note: OnFinding): Promise<void> {
  await sql.query(CHANGED_STREAMS);
  for (;;) {
    const rows = await sql.query<{ id: string; signed_at: number; has_records: boolean }>(
      `FETCH ${FINDINGS_AT_ONCE} FROM changed`,
    );
    if (rows.length === 0) return;
    for (const { id, signed_at, has_records } of rows) {
      const what = has_records ? 'rewritten or cut short' : 'removed';
      const when = new Date(signed_at).toISOString();
      await note({ streamId: id, message: `It was ${what} after it was signed at ${when}.` });
    }
  }
}
