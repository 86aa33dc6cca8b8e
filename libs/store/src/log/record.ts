import { createHash, hash } from 'node:crypto';
import type { StreamEvent } from '@millrace/contracts';

/** The events of one command. Their versions run from `first_version` to `last_version`. */
export interface LogRecord {
  stream_id: string;
  org_id: string;
  first_version: number;
  last_version: number;
  /** By the org's clock. */
  at: number;
  /**
   * Microseconds by the writer's clock. It orders lists, even while the org's clock stands still.
   */
  seq: number;
  actor: string;
  request_id: string | null;
  /**
   * A JSON array. The hash covers exactly this text, which PostgreSQL's `json` type keeps
   * unchanged.
   */
  events: string;
  hash: string;
}

export const RECORD_COLUMNS = `log.stream_id, log.org_id, log.first_version, log.last_version,
  log.at, log.seq, log.actor, log.request_id, log.hash, log.events::text`;

/** The size of `events`. A record of 0.1.0 does not have it stored. */
export const RECORD_BYTES = 'coalesce(log.bytes, octet_length(log.events::text))';

/** The previous hash of a stream's first record. */
export const NO_HASH = '';

export function hashOf(record: Omit<LogRecord, 'hash'>, previousHash: string): string {
  const head = JSON.stringify([
    previousHash,
    record.stream_id,
    record.org_id,
    record.first_version,
    record.last_version,
    record.at,
    record.seq,
    record.actor,
    record.request_id,
  ]);
  return hash('sha256', head + record.events, 'base64url');
}

export function eventsOf(record: LogRecord): StreamEvent[] {
  return JSON.parse(record.events) as StreamEvent[];
}

/** A cache of a stream's state. A snapshot in another format is ignored. */
export interface Snapshot {
  id: string;
  org_id: string;
  format: number;
  version: number;
  /** The hash of the record that ends at `version`. */
  hash: string;
  state: string;
  /** Null for a snapshot of 0.1.0, which is ignored because it cannot be checked. */
  checksum: string | null;
}

export function checksumOf(snapshot: Omit<Snapshot, 'checksum'>): string {
  const head = JSON.stringify([snapshot.id, snapshot.org_id, snapshot.version, snapshot.hash]);
  return createHash('sha256').update(head).update(snapshot.state).digest('base64url');
}
