import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { Logger } from 'pino';
import { DataSource } from 'typeorm';
import { entities } from './entities';
import { migrations } from './migrations';
import { migrate, MIGRATIONS_TABLE, UnusableDatabase } from './migrations/migrate';
import type { Sql } from './sql/sql';

/** A queue is often empty when a plan is made, and a plan that scans it would outlast a burst. */
const PLANNER_OPTIONS = '-c enable_seqscan=off -c jit=off';

/** A commit's text depends on the tables that it touches, and each costs the server memory. */
const MAX_PREPARED = 100;

/** A server that has gone silent must not hold the streams of a batch for ever. */
const PREPARED_TIMEOUT_MS = 120_000;
const PING_TIMEOUT_MS = 3000;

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
  private readonly pool: pg.Pool;
  private readonly onPool: Sql;
  /** By text. There are none behind a pooler, where a connection is not ours alone. */
  private statementNames?: Map<string, string>;

  private constructor(readonly orm: DataSource) {
    this.pool = (orm.driver as unknown as { master: pg.Pool }).master;
    // A connection that breaks between two statements of a transaction fails the second one.
    this.pool.on('acquire', (client) => {
      if (!client.listeners('error').includes(ignore)) client.on('error', ignore);
    });
    this.onPool = this.sqlOn(this.pool);
  }

  /** Connects, and brings the schema up to date. */
  static async open(settings: DatabaseSettings, log: Logger): Promise<Database> {
    const orm = await connect(settings, log, PLANNER_OPTIONS).catch((error: Error) => {
      if (!/startup parameter|options/i.test(error.message)) throw error;
      return connect(settings, log);
    });
    const database = new Database(orm);
    try {
      await database.inspectServer();
      await migrate(orm);
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }

  query<Row = never>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.onPool.query(text, values);
  }

  prepared<Row = never>(text: string, values: unknown[]): Promise<Row[]> {
    return this.onPool.prepared(text, values);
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
      const result = await work(this.sqlOn(client));
      await client.query('COMMIT');
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (isBroken = true));
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  isReachable(): Promise<boolean> {
    const answered = this.query('SELECT').then(
      () => true,
      () => false,
    );
    return Promise.race([answered, sleep(PING_TIMEOUT_MS, false, { ref: false })]);
  }

  close(): Promise<void> {
    return this.orm.destroy();
  }

  private sqlOn(client: pg.Pool | pg.PoolClient): Sql {
    return {
      query: async (text, values) => (await client.query(text, values)).rows,
      prepared: async (text, values) => {
        const statement = {
          name: this.nameOf(text),
          text,
          values,
          query_timeout: PREPARED_TIMEOUT_MS,
        };
        return (await client.query(statement)).rows;
      },
    };
  }

  private nameOf(text: string): string | undefined {
    const names = this.statementNames;
    if (names && !names.has(text) && names.size < MAX_PREPARED) names.set(text, `s${names.size}`);
    return names?.get(text);
  }

  private async inspectServer(): Promise<void> {
    const [server] = await this.query<{ encoding: string; scans: string }>(
      "SELECT current_setting('server_encoding') AS encoding, current_setting('enable_seqscan') AS scans",
    );
    if (server?.encoding !== 'UTF8' && server?.encoding !== 'SQL_ASCII') {
      throw new UnusableDatabase(
        `its encoding is ${server?.encoding}. Create it with ENCODING 'UTF8'`,
      );
    }
    // A pooler refuses or drops the options of a connection.
    if (server.scans === 'off') this.statementNames = new Map();
  }
}

async function connect(
  settings: DatabaseSettings,
  log: Logger,
  options?: string,
): Promise<DataSource> {
  const orm = new DataSource({
    type: 'postgres',
    driver: pg,
    entities: Object.values(entities).map((entity) => entity.schema),
    migrations,
    migrationsTableName: MIGRATIONS_TABLE,
    installExtensions: false,
    poolErrorHandler: (error: Error) => log.warn(`Lost a database connection: ${error.message}`),
    extra: {
      connectionString: settings.url,
      application_name: 'millrace',
      options,
      max: settings.poolSize ?? 10,
      connectionTimeoutMillis: 10_000,
      idleTimeoutMillis: 60_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      types,
    },
  });
  return orm.initialize();
}

function ignore(): void {}
