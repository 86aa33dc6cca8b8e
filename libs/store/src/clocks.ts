import { LRUCache } from 'lru-cache';
import { HELD } from './outbox';
import type { Sql } from './sql/sql';

/** The time of an org: the machine's, or a sandbox's own. */
export class Clocks {
  /** An org never changes its kind, but after a restore its id may be given to a sandbox. */
  private readonly realTimeOrgs = new LRUCache<string, true>({ max: 10_000, ttl: 1000 });

  constructor(private readonly database: Sql) {}

  /**
   * Inside a transaction, pass the transaction as `sql`, so that this does not wait for a second
   * connection.
   */
  async now(orgId: string, sql: Sql = this.database): Promise<number> {
    if (this.realTimeOrgs.has(orgId)) return Date.now();
    const [org] = await sql.query<{ now: number | null }>(
      `SELECT coalesce(clocks.now, orgs.clock_start) AS now
       FROM orgs LEFT JOIN clocks ON clocks.org_id = orgs.id WHERE orgs.id = $1`,
      [orgId],
    );
    if (org?.now === null) this.realTimeOrgs.set(orgId, true);
    return org?.now ?? Date.now();
  }
}

/**
 * Locks a sandbox's clock, and returns the time that it is set to reach. Undefined for other orgs.
 */
export async function lockTarget(sql: Sql, orgId: string): Promise<number | undefined> {
  const [clock] = await sql.query<{ target: number }>(
    `INSERT INTO clocks SELECT id, clock_start, clock_start FROM orgs
     WHERE id = $1 AND clock_start IS NOT NULL
     ON CONFLICT (org_id) DO UPDATE SET target = clocks.target RETURNING target`,
    [orgId],
  );
  return clock?.target;
}

export async function setTarget(sql: Sql, orgId: string, target: number): Promise<void> {
  await sql.query('UPDATE clocks SET target = $2 WHERE org_id = $1', [orgId, target]);
}

/** Moves a sandbox's clock forward, but never past its target. */
export async function moveClock(sql: Sql, orgId: string, to: number): Promise<void> {
  await sql.query('UPDATE clocks SET now = least($2, target) WHERE org_id = $1 AND now < $2', [
    orgId,
    to,
  ]);
}

/**
 * Whether the org has no outbox message or published message in transit. One statement reads one
 * snapshot, and a sender's row stays until the receiver has committed. So work that is being handed
 * on is always visible in at least one place.
 */
export async function isQuiet(sql: Sql, orgId: string): Promise<boolean> {
  const busy = await sql.query(
    `SELECT WHERE EXISTS (SELECT FROM outbox WHERE org_id = $1 AND sender <> '${HELD}')
       OR EXISTS (SELECT FROM messages WHERE stage IN ('new', 'sending') AND org_id = $1)`,
    [orgId],
  );
  return busy.length === 0;
}
