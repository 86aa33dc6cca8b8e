/** The queries that bring a stream's state up to date. */
import type { QuarantineRow } from '../entities';
import { EPOCH, type InEpoch } from '../epoch';
import type { Sql } from '../sql/sql';
import { arrayAt, textArray } from '../sql/text-array';
import { type LogRecord, RECORD_COLUMNS, type Snapshot } from './record';

/** A position in a stream's log. The hash distinguishes two histories of the same length. */
export interface Position {
  version: number;
  hash: string;
}

/** The stored head of a stream. A stream without records has the version 0 and an empty hash. */
export interface StreamStatus extends Position, InEpoch {
  id: string;
  org_id: string | null;
  quarantine: QuarantineRow | null;
  /** Null if the reader's copy is at the head. */
  missing: {
    /** The version in the table `streams`. If it is above the log's, the last records are lost. */
    listed_version: number | null;
    /** Set if there is a snapshot that is ahead of the reader's copy. */
    snapshot_version: number | null;
    /** About how much must be read: that snapshot, and the records that follow. */
    bytes: number;
    /** Whether there are more records to read than were measured. */
    is_long: boolean;
  } | null;
}

const MEASURED_RECORDS = 2000;

/** A record of 0.1.0 has no stored size. Text compresses at most about a hundred times. */
export const ESTIMATED_BYTES = `coalesce(bytes, pg_column_size(events)::bigint *
  CASE WHEN pg_column_compression(events) IS NULL THEN 1 ELSE 100 END)`;

/**
 * A copy that is ahead of the head holds commits that the database has lost, so it counts as
 * version 0.
 */
const USABLE_VERSION = `CASE WHEN known.version::integer < head.last_version
  THEN known.version::integer ELSE 0 END`;

/** `known` has the position of the reader's copy of each stream. */
export async function readStatuses(
  sql: Sql,
  known: Map<string, Position>,
  snapshotFormat: number,
): Promise<StreamStatus[]> {
  if (known.size === 0) return [];
  const positions = [...known.values()];
  return sql.prepared(
    `SELECT known.id, coalesce(head.last_version, 0) AS version, coalesce(head.hash, '') AS hash,
       head.org_id, ${EPOCH} AS epoch,
       (SELECT to_json(quarantine) FROM quarantine WHERE id = known.id) AS quarantine,
       CASE WHEN head.hash IS DISTINCT FROM known.hash THEN (
         SELECT json_build_object(
           'listed_version', (SELECT version FROM streams WHERE id = known.id),
           'snapshot_version', snapshot.version,
           'bytes', coalesce(snapshot.bytes, 0) + coalesce(tail.bytes, 0),
           'is_long', tail.records = ${MEASURED_RECORDS})
         FROM (SELECT max(version) AS version, max(octet_length(state)) AS bytes FROM snapshots
             WHERE id = known.id AND format = $4 AND checksum IS NOT NULL
               AND version > ${USABLE_VERSION}) AS snapshot,
           LATERAL (SELECT count(*) AS records, sum(bytes) AS bytes FROM (
             SELECT ${ESTIMATED_BYTES} AS bytes FROM log WHERE stream_id = known.id
               AND first_version > coalesce(snapshot.version, ${USABLE_VERSION})
             LIMIT ${MEASURED_RECORDS}) AS measured) AS tail) END AS missing
     FROM unnest(${arrayAt(1)}, ${arrayAt(2)}, ${arrayAt(3)}) AS known (id, version, hash)
     LEFT JOIN LATERAL (SELECT last_version, hash, org_id FROM log WHERE stream_id = known.id
       ORDER BY first_version DESC LIMIT 1) AS head ON true`,
    [
      textArray([...known.keys()]),
      textArray(positions.map(({ version }) => String(version))),
      textArray(positions.map(({ hash }) => hash)),
      snapshotFormat,
    ],
  );
}

/** The versions of a stream after `after`, up to and including `upTo`. */
export interface Span {
  id: string;
  after: number;
  upTo: number;
}

/** The records of each span, in order. The caller must have checked that they fit into memory. */
export async function readTails(sql: Sql, spans: Span[]): Promise<LogRecord[]> {
  if (spans.length === 0) return [];
  return sql.prepared(
    `SELECT tail.* FROM unnest(${arrayAt(1)}, ${arrayAt(2)}, ${arrayAt(3)}) AS span (id, after, up_to),
     LATERAL (SELECT ${RECORD_COLUMNS} FROM log WHERE stream_id = span.id
       AND first_version > span.after::integer AND first_version <= span.up_to::integer
       ORDER BY first_version) AS tail`,
    [
      textArray(spans.map(({ id }) => id)),
      textArray(spans.map(({ after }) => String(after))),
      textArray(spans.map(({ upTo }) => String(upTo))),
    ],
  );
}

/** The first records of a span: about `maxBytes` of them, and at least one if there is any. */
export function readTailPage(sql: Sql, span: Span, maxBytes: number): Promise<LogRecord[]> {
  return sql.query(
    `SELECT ${RECORD_COLUMNS} FROM log
     WHERE stream_id = $1 AND first_version > $2 AND first_version <= (
       SELECT max(first_version) FROM (
         SELECT first_version, sum(bytes) OVER (ORDER BY first_version) - bytes AS bytes_before
         FROM (SELECT first_version, ${ESTIMATED_BYTES} AS bytes FROM log
           WHERE stream_id = $1 AND first_version > $2 AND first_version <= $3
           ORDER BY first_version LIMIT ${MEASURED_RECORDS}) AS first) AS measured
       WHERE bytes_before < $4)
     ORDER BY first_version`,
    [span.id, span.after, span.upTo, maxBytes],
  );
}

export async function readSnapshots(sql: Sql, ids: string[]): Promise<Snapshot[]> {
  if (ids.length === 0) return [];
  return sql.prepared(`SELECT * FROM snapshots WHERE id = ANY (${arrayAt(1)})`, [textArray(ids)]);
}

/** Removes the snapshot, unless a newer one has replaced it since it was read. */
export async function removeSnapshot(sql: Sql, { id, version }: Snapshot): Promise<void> {
  await sql.query('DELETE FROM snapshots WHERE id = $1 AND version = $2', [id, version]);
}
