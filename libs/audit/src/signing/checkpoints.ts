/** A signed chain of the heads that streams have had. `docs/proofs.md` says what it can show. */
import { hash } from 'node:crypto';
import type { Sql } from '@millrace/store';
import type { SigningKey } from './keys';

const CHECKPOINT_LOCK = 0x6d696c63;

/** A record that a stream had. With the version 0 and an empty hash, the stream has none. */
export type Head = [streamId: string, firstVersion: number, hash: string];

/**
 * - `start` begins a chain.
 * - `heads` lists the last record of each stream that has changed since the previous checkpoint.
 * - `reset` replaces all that was signed of its streams, after an erasure or a salvage.
 * - `gap` says that the signer found checkpoints missing which it had written.
 */
export type CheckpointKind = 'start' | 'heads' | 'reset' | 'gap';

export interface CheckpointRow {
  number: number;
  /** The log is signed up to this position. */
  position: number;
  signed_at: number;
  kind: CheckpointKind;
  /** A JSON array of `Head`. */
  heads: string;
  digest: string;
  public_key: string;
  signature: string;
}

export type ChainEnd = Pick<CheckpointRow, 'number' | 'position' | 'digest'>;

export function digestOf(
  row: Omit<CheckpointRow, 'digest' | 'signature'>,
  previousDigest: string,
): string {
  const { number, position, signed_at, kind, public_key } = row;
  const previous = kind === 'start' ? '' : previousDigest;
  const fields = ['millrace-checkpoint/1', previous, number, position, signed_at, kind, public_key];
  return hash('sha256', JSON.stringify(fields) + row.heads, 'hex');
}

/** Makes other writers of checkpoints wait until the commit. Undefined if there is no chain. */
export async function lockChain(sql: Sql): Promise<ChainEnd | undefined> {
  await sql.query('SELECT pg_advisory_xact_lock($1)', [CHECKPOINT_LOCK]);
  const [last] = await sql.query<ChainEnd>(
    'SELECT number, position, digest FROM checkpoints ORDER BY number DESC LIMIT 1',
  );
  return last;
}

/** Call it after `lockChain`. */
export async function appendCheckpoint(
  sql: Sql,
  key: SigningKey,
  last: ChainEnd | undefined,
  content: { kind: CheckpointKind; heads?: Head[]; position?: number },
): Promise<ChainEnd> {
  const row = {
    number: (last?.number ?? 0) + 1,
    position: content.position ?? last?.position ?? 0,
    signed_at: Date.now(),
    kind: content.kind,
    heads: JSON.stringify(content.heads ?? []),
    public_key: key.publicKey,
  };
  const digest = digestOf(row, last?.digest ?? '');
  await sql.query(
    `INSERT INTO checkpoints (${Object.keys(row).join()}, digest, signature)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
    [...Object.values(row), digest, key.sign(digest)],
  );
  return { number: row.number, position: row.position, digest };
}

/**
 * Signs the removal or the rewriting of records, in the transaction that does it. A tombstone alone
 * proves nothing, because whoever can remove a stream can also write one.
 */
export async function signReset(sql: Sql, key: SigningKey, ids: string[]): Promise<void> {
  const last = await lockChain(sql);
  if (!last) return;
  const rows = await sql.query<{ id: string; first_version: number | null; hash: string | null }>(
    `SELECT id, first_version, hash FROM unnest($1::text[]) AS id LEFT JOIN LATERAL (
       SELECT first_version, hash FROM log WHERE stream_id = id
       ORDER BY first_version DESC LIMIT 1) AS head ON true`,
    [ids],
  );
  const heads = rows.map((row): Head => [row.id, row.first_version ?? 0, row.hash ?? '']);
  await appendCheckpoint(sql, key, last, { kind: 'reset', heads });
}

/** Replaces the chain with a new one. The history service then signs the log as it is now. */
export async function restartChain(sql: Sql, key: SigningKey): Promise<void> {
  const last = await lockChain(sql);
  const { number } = await appendCheckpoint(sql, key, last, { kind: 'start', position: 0 });
  await sql.query('DELETE FROM checkpoints WHERE number < $1', [number]);
}
