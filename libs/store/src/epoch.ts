import type { Caller } from '@millrace/contracts';
import type { Sql } from './sql/sql';

/**
 * The epoch identifies one run of one copy of the database. Within an epoch, no commit is lost. A
 * failover or a restore changes the epoch, and rows that were read before it may be gone. So a
 * write that depends on an earlier read states the epoch of that read.
 */
export const EPOCH = '(SELECT database_epoch())';

export interface InEpoch {
  epoch: string;
}

/** The distinct epochs that these calls depend on. */
export function epochsOf(callers: readonly Pick<Caller, 'epoch'>[]): string[] {
  return [...new Set(callers.flatMap((caller) => caller.epoch ?? []))];
}

/** Fails the transaction unless the database is in the epoch that each of these calls depends on. */
export async function requireEpoch(sql: Sql, callers: readonly Caller[]): Promise<void> {
  const epochs = epochsOf(callers);
  if (epochs.length > 0) await sql.query('SELECT require_epoch($1)', [epochs]);
}
