import type { Effect } from '@millrace/contracts';
import { outbox, type ParcelRow } from '../outbox';
import { type Receipt, receipts } from '../receipts';
import type { Sql } from '../sql/sql';
import { Statement, type Table } from '../sql/statement';
import { Projection } from './projection';
import type { LogRecord, Snapshot } from './record';

export interface Append {
  record: LogRecord;
  effects: readonly Effect[];
  /** The job whose worker has reported a failure, and so given up its lock. */
  failedJobId?: string;
}

/** All that some commands to one stream write. It is stored whole or not at all. */
export interface StreamChange {
  appends: Append[];
  parcels: ParcelRow[];
  receipts: Receipt[];
  snapshot?: Snapshot;
}

const log: Table<LogRecord> = {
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
  },
};

const MOVE_HEAD = 'ON CONFLICT (id) DO UPDATE SET version = excluded.version';
const REPLACE_SNAPSHOT = `${MOVE_HEAD}, format = excluded.format, hash = excluded.hash, state = excluded.state`;

/**
 * Stores the changes of many streams in one statement. The log's primary key is the fence: a
 * record whose first version is taken, like a receipt that exists, fails it with a conflict.
 */
export async function commit(sql: Sql, changes: readonly StreamChange[]): Promise<void> {
  const projection = new Projection();
  const records: LogRecord[] = [];
  const heads: { id: string; version: number }[] = [];
  for (const { appends } of changes) {
    for (const { record, effects, failedJobId } of appends) {
      records.push(record);
      projection.add(record, effects, failedJobId);
    }
    const last = appends.at(-1)?.record;
    if (last) heads.push({ id: last.stream_id, version: last.last_version });
  }

  const statement = new Statement();
  projection.addTo(statement);
  await statement
    .insert(streams, heads, MOVE_HEAD)
    .insert(
      snapshots,
      changes.flatMap((change) => change.snapshot ?? []),
      REPLACE_SNAPSHOT,
    )
    .insert(
      outbox,
      changes.flatMap((change) => change.parcels),
    )
    .insert(
      receipts,
      changes.flatMap((change) => change.receipts),
    )
    .insert(log, records)
    // The transaction has its id before it draws a position, which `LogTail` relies on.
    .run(sql, 'SELECT pg_current_xact_id()');
}
