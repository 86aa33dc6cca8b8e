import pg from 'pg';
import type { Logger } from 'pino';
import { DataSource, MigrationExecutor } from 'typeorm';
import { entities } from './entities';
import { migrations } from './migrations';
import type { Sql } from './sql/sql';

const MIGRATION_LOCK = 0x6d696c6c;

/** Versions, counts and times all stay below 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);
types.setTypeParser(pg.types.builtins.NUMERIC, Number);

export interface DatabaseSettings {
  url: string;
  poolSize?: number;
}

/** One pool. TypeORM uses it for migrations and lists, and the hot paths use it directly. */
export class Database implements Sql {
  private constructor(
    readonly orm: DataSource,
    private readonly pool: pg.Pool,
  ) {}

  /** Connects, and brings the schema up to date. */
  static async open(settings: DatabaseSettings, log: Logger): Promise<Database> {
    const orm = new DataSource({
      type: 'postgres',
      driver: pg,
      entities: Object.values(entities).map((entity) => entity.schema),
      migrations,
      installExtensions: false,
      poolErrorHandler: (error: Error) => log.warn(`Lost a database connection: ${error.message}`),
      extra: {
        connectionString: settings.url,
        application_name: 'millrace',
        max: settings.poolSize ?? 10,
        connectionTimeoutMillis: 10_000,
        idleTimeoutMillis: 60_000,
        keepAlive: true,
        types,
      },
    });
    await orm.initialize();
    const { master: pool } = orm.driver as unknown as { master: pg.Pool };
    // A connection that breaks between two statements of a transaction fails the second one.
    pool.on('acquire', (client) => {
      if (!client.listeners('error').includes(ignore)) client.on('error', ignore);
    });
    const database = new Database(orm, pool);
    try {
      await database.checkEncoding();
      await database.migrate();
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }

  async query<Row = never>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.pool.query(text, values)).rows as Row[];
  }

  /** `begin` may choose another kind of transaction. By default a frozen client loses its locks. */
  async transaction<T>(
    work: (sql: Sql) => Promise<T>,
    begin = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '10s'",
  ): Promise<T> {
    const client = await this.pool.connect();
    let isBroken = false;
    try {
      await client.query(begin);
      const result = await work({
        query: async <Row>(text: string, values?: unknown[]) =>
          (await client.query(text, values)).rows as Row[],
      });
      await client.query('COMMIT');
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (isBroken = true));
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  close(): Promise<void> {
    return this.orm.destroy();
  }

  private async checkEncoding(): Promise<void> {
    const [setting] = await this.query<{ server_encoding: string }>('SHOW server_encoding');
    if (setting?.server_encoding === 'UTF8' || setting?.server_encoding === 'SQL_ASCII') return;
    throw new Error(`its encoding is ${setting?.server_encoding}. Create it with ENCODING 'UTF8'`);
  }

  /** Under a lock, since any number of services may start at once. */
  private async migrate(): Promise<void> {
    await this.orm.transaction(async (manager) => {
      await manager.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
      await new MigrationExecutor(this.orm, manager.queryRunner).executePendingMigrations();
    });
  }
}

function ignore(): void {}
