import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDiskFull, reasonOf } from '../sql/errors';
import type { Sql } from '../sql/sql';
import type { Connections } from './connections';

const ANSWER_WITHIN_MS = 3000;
const DISK_FULL = 'The database cannot write, because its disk is full.';

const STATE = `
  SELECT current_setting('transaction_read_only')::boolean AS is_read_only,
    EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND usename = current_user
      AND query_start < now() - $1 * interval '1 ms') AS waits_for_standby`;

/** Finds out whether the database can take writes now. */
export class HealthCheck {
  private running?: Promise<string | undefined>;

  constructor(
    private readonly sql: Sql,
    private readonly connections: Connections,
  ) {}

  /** Concurrent callers share one check, so that probes cannot fill the pool. */
  findProblem(): Promise<string | undefined> {
    this.running ??= this.check()
      .catch((error: unknown) =>
        isDiskFull(error) ? DISK_FULL : `The database cannot be used: ${reasonOf(error)}.`,
      )
      .finally(() => (this.running = undefined));
    const late = sleep(ANSWER_WITHIN_MS, 'The database does not answer.', { ref: false });
    return Promise.race([this.running, late]);
  }

  private async check(): Promise<string | undefined> {
    const { timeoutMs } = this.connections.settings;
    const [state] = await this.sql.query<{ is_read_only: boolean; waits_for_standby: boolean }>(
      STATE,
      [timeoutMs],
    );
    if (state?.is_read_only) return 'The database is read-only.';
    if (state?.waits_for_standby) return 'Commits are waiting for a synchronous standby.';

    const { diskFullAt } = this.connections;
    if (diskFullAt === undefined) return undefined;
    if (Date.now() - diskFullAt < timeoutMs) return DISK_FULL;
    await this.tryToWrite();
    if (this.connections.diskFullAt === diskFullAt) this.connections.diskFullAt = undefined;
    return undefined;
  }

  /**
   * A process that is not ready gets no requests, so it needs a test write to learn that the disk
   * has room again.
   */
  private async tryToWrite(): Promise<void> {
    const table = `millrace_probe_${randomBytes(6).toString('hex')}`;
    await this.sql.query(
      `CREATE TABLE ${table} AS SELECT repeat('x', 1000) AS filler FROM generate_series(1, 256);
       DROP TABLE ${table}`,
    );
  }
}
