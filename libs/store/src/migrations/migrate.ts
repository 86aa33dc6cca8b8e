import { type DataSource, MigrationExecutor } from 'typeorm';
import type { Connection } from '../connection/connection';
import { MAINTENANCE_STATEMENT_MS } from '../connection/settings';
import { isNameTaken } from '../sql/errors';

const MIGRATION_LOCK = 0x6d696c6c;

/** Not TypeORM's usual name, which another program in the same database may be using. */
export const MIGRATIONS_TABLE = 'millrace_migrations';

/** The database is reachable, but Millrace cannot use it. The message says what to do. */
export class UnusableDatabase extends Error {}

/**
 * Runs the migrations in one transaction and under a lock, because any number of services may start
 * at once.
 */
export async function migrate(orm: DataSource): Promise<void> {
  await orm.transaction(async (manager) => {
    const connection = (await manager.queryRunner?.connect()) as Connection;
    connection.statementMs = MAINTENANCE_STATEMENT_MS;
    // A process that freezes here must not keep the others from starting.
    await manager.query("SET LOCAL idle_in_transaction_session_timeout = '60s'");
    await manager.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    const executor = new MigrationExecutor(orm, manager.queryRunner);
    const known = new Set(orm.migrations.map(({ name }) => name));
    const unknown = (await executor.getExecutedMigrations()).find(({ name }) => !known.has(name));
    if (unknown) {
      throw new UnusableDatabase(
        `a later release has changed its schema (${unknown.name}). ` +
          'Run that release, or restore a backup from before the upgrade',
      );
    }
    await executor.executePendingMigrations().catch((error: Error) => {
      if (!isNameTaken(error)) throw error;
      throw new UnusableDatabase(
        `it holds another program's tables (${error.message}). Give Millrace a database of its own`,
      );
    });
  });
}
