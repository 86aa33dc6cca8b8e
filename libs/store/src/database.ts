import pg from 'pg';
import type { Logger } from 'pino';
import { DataSource, type FindOptionsWhere, type ObjectLiteral, type Repository } from 'typeorm';
import { type Channel, listenOn } from './channel';
import type { Connection } from './connection/connection';
import { Connections } from './connection/connections';
import { HealthCheck } from './connection/health-check';
import {
  connectionSettingsOf,
  DEFAULT_DATABASE_TIMEOUT_MS,
  MAINTENANCE_STATEMENT_MS,
} from './connection/settings';
import { entities, type Entity } from './entities';
import { migrations } from './migrations';
import { migrate, MIGRATIONS_TABLE, UnusableDatabase } from './migrations/migrate';
import { DatabaseUnavailable, isOutage, reasonOf } from './sql/errors';
import type { Sql } from './sql/sql';

/**
 * A commit's SQL text depends on the tables that it touches, and each prepared text uses memory on
 * the server.
 */
const MAX_PREPARED = 100;

/** The timeout releases the locks of a client that freezes inside a transaction. */
const BEGIN = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '10s'";

export interface DatabaseSettings {
  url: string;
  poolSize?: number;
  /** How long a connection may be silent. The other deadlines are multiples of it. */
  timeoutMs?: number;
}

/**
 * One connection pool. TypeORM uses it for migrations, lists and simple look-ups, and the hot paths
 * use it directly.
 */
export class Database implements Sql {
  private readonly pool: pg.Pool;
  private readonly health: HealthCheck;
  /** The names of the prepared statements, by their text. */
  private readonly statementNames = new Map<string, string>();

  private constructor(
    readonly orm: DataSource,
    connections: Connections,
  ) {
    this.pool = (orm.driver as unknown as { master: pg.Pool }).master;
    this.health = new HealthCheck(this, connections);
    connections.observe(this.pool);
  }

  /** Connects, and brings the schema up to date. */
  static async open(settings: DatabaseSettings, log: Logger): Promise<Database> {
    const { url, poolSize = 10, timeoutMs = DEFAULT_DATABASE_TIMEOUT_MS } = settings;
    const connections = new Connections(connectionSettingsOf(url, timeoutMs), log);
    const orm = new DataSource({
      type: 'postgres',
      driver: pg,
      entities: Object.values(entities).map((entity) => entity.schema),
      migrations,
      migrationsTableName: MIGRATIONS_TABLE,
      installExtensions: false,
      poolErrorHandler: (error: Error) => {
        // The connections that we drop ourselves are logged with their cause.
        if (error instanceof DatabaseUnavailable) return;
        log.warn(`Lost a database connection: ${error.message}`);
      },
      extra: connections.poolOptions(poolSize),
    });
    for (const warning of connections.settings.warnings) log.warn(warning);
    const database = new Database(await orm.initialize(), connections);
    try {
      await database.checkEncoding();
      await migrate(orm);
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }

  query<Row = never>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.withConnection((connection) => this.sqlOn(connection).query(text, values));
  }

  prepared<Row = never>(text: string, values: unknown[]): Promise<Row[]> {
    return this.withConnection((connection) => this.sqlOn(connection).prepared(text, values));
  }

  /**
   * Pass a custom `begin` only for maintenance: the transaction's statements may then take hours.
   */
  transaction<T>(work: (sql: Sql) => Promise<T>, begin: string = BEGIN): Promise<T> {
    return this.withConnection(async (connection) => {
      if (begin !== BEGIN) connection.statementMs = MAINTENANCE_STATEMENT_MS;
      try {
        await connection.query(begin);
        const result = await work(this.sqlOn(connection));
        await connection.query('COMMIT');
        return result;
      } catch (error) {
        await connection.query('ROLLBACK').catch((failure: Error) => connection.fail(failure));
        throw error;
      }
    });
  }

  /**
   * Runs queries through TypeORM, outside any transaction. They use the same pooled connections as
   * `query`, so they have the same deadlines, and `bigint` columns are read as numbers.
   */
  async withRepository<Row extends ObjectLiteral, T>(
    entity: Entity<Row>,
    work: (repository: Repository<Row>) => Promise<T>,
  ): Promise<T> {
    const runner = this.orm.createQueryRunner();
    try {
      await runner.connect().catch(throwAsOutage);
      return await work(runner.manager.getRepository(entity.schema));
    } finally {
      await runner.release();
    }
  }

  /** The row that has these values, if there is one. */
  async findOneBy<Row extends ObjectLiteral>(
    entity: Entity<Row>,
    where: FindOptionsWhere<Row>,
  ): Promise<Row | undefined> {
    const row = await this.withRepository(entity, (rows) => rows.findOneBy(where));
    return row ?? undefined;
  }

  /** Keeps a connection of the pool listening to a channel for as long as the work lasts. */
  listen(
    name: string,
    onPayload: (payload: string) => void,
    work: (channel: Channel) => Promise<void>,
  ): Promise<void> {
    return this.withConnection((connection) => listenOn(connection, name, onPayload, work));
  }

  /** Says in a sentence why the database cannot take writes now. Undefined if it can. */
  findProblem(): Promise<string | undefined> {
    return this.health.findProblem();
  }

  close(): Promise<void> {
    return this.orm.destroy();
  }

  private async withConnection<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(throwAsOutage);
    try {
      return await work(client as unknown as Connection);
    } finally {
      client.release();
    }
  }

  private sqlOn(connection: Connection): Sql {
    return {
      query: async (text, values) => (await connection.query(text, values)).rows,
      prepared: async (text, values) => {
        const name = connection.canPrepare ? this.nameOf(text) : undefined;
        return (await connection.query({ name, text, values })).rows;
      },
    };
  }

  private nameOf(text: string): string | undefined {
    const names = this.statementNames;
    if (!names.has(text) && names.size < MAX_PREPARED) names.set(text, `s${names.size}`);
    return names.get(text);
  }

  private async checkEncoding(): Promise<void> {
    const [server] = await this.query<{ encoding: string }>(
      "SELECT current_setting('server_encoding') AS encoding",
    );
    if (server?.encoding !== 'UTF8' && server?.encoding !== 'SQL_ASCII') {
      throw new UnusableDatabase(
        `its encoding is ${server?.encoding}. Create it with ENCODING 'UTF8'`,
      );
    }
  }
}

/** Any reason why a running service cannot connect, such as a dropped database, is an outage. */
function throwAsOutage(error: unknown): never {
  throw isOutage(error) ? error : new DatabaseUnavailable(reasonOf(error), { cause: error });
}
