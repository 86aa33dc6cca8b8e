import type { Effect } from '@millrace/contracts';
import type { JobRow } from '../entities';
import { type IdempotencyRecord, idempotencyRecords } from '../idempotency-records';
import { outbox, type OutboxRow } from '../outbox';
import { KEEP_SHARED_VALUE, type SharedValueRow, sharedValues } from '../shared-values';
import type { Sql } from '../sql/sql';
import { Statement, type Table } from '../sql/statement';
import { type NewLock, Projection } from './projection';
import type { LogRecord, Snapshot } from './record';

export interface Append {
  record: LogRecord;
  effects: readonly Effect[];
  /** The job whose worker has reported a failure, and so given up its lock. */
  failedJobId?: string;
  /** The trace that the new jobs and outbox messages continue. */
  traceparent?: string;
}

/** Everything that some commands to one stream write. It is stored atomically. */
export interface StreamChange {
  appends: Append[];
  messages: OutboxRow[];
  idempotencyRecords: IdempotencyRecord[];
  sharedValues: SharedValueRow[];
  snapshot?: Snapshot;
  /** The epochs of the reads that these commands depend on. */
  epochs: string[];
  /** The jobs that these commands have created. */
  newJobIds?: string[];
  locks?: NewLock[];
  /** Reports on jobs that were accepted without reading the job's lock. The commit checks them. */
  uncheckedClaims?: Claim[];
}

interface Claim {
  id: string;
  workerId?: string;
}

type LogRow = LogRecord & { bytes: number };

export const logTable: Table<LogRow> = {
  name: 'log',
  columns: {
    stream_id: 'text',
    org_id: 'text',
    first_version: 'integer',
    last_version: 'integer',
    at: 'bigint',
    seq: 'bigint',
    actor: 'text',
    request_id: 'text',
    hash: 'text',
    events: 'json',
    bytes: 'integer',
  },
};

/** The head of each stream, by which an audit notices that its last records are gone. */
const streams: Table<{ id: string; version: number }> = {
  name: 'streams',
  columns: { id: 'text', version: 'integer' },
};

const snapshots: Table<Snapshot> = {
  name: 'snapshots',
  columns: {
    id: 'text',
    org_id: 'text',
    format: 'integer',
    version: 'integer',
    hash: 'text',
    state: 'text',
    checksum: 'text',
  },
};

const MOVE_HEAD = 'ON CONFLICT (id) DO UPDATE SET version = excluded.version';
const REPLACE_SNAPSHOT = `${MOVE_HEAD}, format = excluded.format, hash = excluded.hash, state = excluded.state, checksum = excluded.checksum`;

/**
 * Stores the changes of many streams in one statement. The statement fails with a conflict if a
 * record does not continue its stream's stored head, or if an idempotency record already exists.
 * That is what keeps two writers of one stream apart. Returns the jobs that it has locked, by id.
 */
export async function commit(
  sql: Sql,
  changes: readonly StreamChange[],
): Promise<Map<string, JobRow>> {
  const lockedJobs = new Map<string, JobRow>();
  const projection = new Projection();
  const records: LogRow[] = [];
  const heads: { id: string; version: number }[] = [];
  for (const { appends, newJobIds = [], locks = [] } of changes) {
    projection.markAsNew(newJobIds);
    for (const { record, effects, failedJobId, traceparent } of appends) {
      records.push({ bytes: Buffer.byteLength(record.events), ...record });
      projection.add(record, effects, failedJobId, traceparent);
    }
    for (const lock of locks) {
      const row = projection.lock(lock);
      if (row) lockedJobs.set(row.id, row);
    }
    const last = appends.at(-1)?.record;
    if (last) heads.push({ id: last.stream_id, version: last.last_version });
  }

  const statement = new Statement();
  projection.addTo(statement);
  statement
    .insert(streams, heads, MOVE_HEAD)
    .insert(
      snapshots,
      changes.flatMap((change) => change.snapshot ?? []),
      REPLACE_SNAPSHOT,
    )
    .insert(
      outbox,
      changes.flatMap((change) => change.messages),
    )
    .insert(
      idempotencyRecords,
      changes.flatMap((change) => change.idempotencyRecords),
    )
    .insert(
      sharedValues,
      changes.flatMap((change) => change.sharedValues),
      KEEP_SHARED_VALUE,
    )
    .insert(logTable, records);
  const epochs = statement.array([...new Set(changes.flatMap((change) => change.epochs))]);
  // The transaction gets its id before it takes a log position, which `LogTail` relies on.
  const checks = ['pg_current_xact_id()', `require_epoch(${epochs})`];
  const claims = changes.flatMap((change) => change.uncheckedClaims ?? []);
  if (claims.length > 0) checks.push(checkClaims(statement, claims));
  await statement.run(sql, `SELECT ${checks.join()}`);
  return lockedJobs;
}

/**
 * This is stricter than `refuseIfHeld`, which also lets an expired lock pass. After a refusal the
 * lock is read, and that function decides.
 */
function checkClaims(statement: Statement, claims: Claim[]): string {
  const ids = statement.array(claims.map(({ id }) => id));
  const workerIds = statement.array(claims.map(({ workerId }) => workerId ?? ''));
  return `(SELECT refuse_claim(claim.id)
    FROM unnest(${ids}, ${workerIds}) AS claim (id, worker_id)
    WHERE (SELECT worker_id FROM jobs WHERE id = claim.id) <> claim.worker_id
      OR (SELECT true FROM quarantine WHERE id = split_part(claim.id, '.', 1)) LIMIT 1)`;
}
