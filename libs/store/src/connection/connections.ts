import type pg from 'pg';
import type { Logger } from 'pino';
import { DatabaseUnavailable, isDiskFull, isReadOnly } from '../sql/errors';
import { Connection, type ConnectionOwner } from './connection';
import { Connector } from './connector';
import type { Session } from './session';
import type { ConnectionSettings } from './settings';
import { describeHost } from './url';

/** In multiples of the timeout: long enough for silent connections to be found and replaced. */
const POOL_WAIT_TIMEOUTS = 3;
/**
 * Connections are renewed, so that a host name that now points to another server is noticed even if
 * the old server still answers.
 */
const LIFETIME_SECONDS = 300;

/** The connections of one pool. What one of them learns about the server applies to all. */
export class Connections implements ConnectionOwner {
  /** When a statement last failed because the disk was full. */
  diskFullAt?: number;

  private readonly connector: Connector;
  private readonly sessions = new Map<Connection, Session>();
  private readonly idle = new Set<Connection>();
  private serverStart?: string;

  constructor(
    readonly settings: ConnectionSettings,
    private readonly log: Logger,
  ) {
    this.connector = new Connector(settings, log);
  }

  poolOptions(size: number): object {
    const { hosts, connectMs, timeoutMs } = this.settings;
    const forAllHosts = hosts.length * connectMs + timeoutMs;
    return {
      Client: Connection,
      owner: this,
      max: size,
      connectionTimeoutMillis: Math.max(POOL_WAIT_TIMEOUTS * timeoutMs, forAllHosts),
      idleTimeoutMillis: 60_000,
      maxLifetimeSeconds: LIFETIME_SECONDS,
    };
  }

  /** Keeps track of which connections are idle. */
  observe(pool: pg.Pool): void {
    pool.on('acquire', (client) => this.idle.delete(client as unknown as Connection));
    pool.on('release', (_, client) => {
      const connection = client as unknown as Connection;
      connection.statementMs = this.settings.statementMs;
      if (this.sessions.has(connection)) this.idle.add(connection);
    });
  }

  async open(connection: Connection): Promise<Session> {
    const session = await this.connector.open();
    if (this.serverStart !== undefined && this.serverStart !== session.serverStart) {
      const reason = 'The database was restarted or replaced';
      this.log.warn({ host: describeHost(session.host) }, reason);
      // This includes the connections in use, because the old server must not receive another
      // write.
      for (const other of this.sessions.keys()) other.fail(new DatabaseUnavailable(reason));
    }
    this.serverStart = session.serverStart;
    if (connection._queryable) this.sessions.set(connection, session);
    return session;
  }

  onError(session: Session, error: unknown): void {
    if (isDiskFull(error)) this.diskFullAt = Date.now();
    if (isReadOnly(error) && !session.isReadOnly) this.replaceAll('The database became read-only');
  }

  /**
   * Replaces all connections. The others are probably silent too, and testing them one by one would
   * take too long.
   */
  onSilence(session: Session, isServerReachable: boolean): void {
    if (!isServerReachable) this.connector.tryLast(session.host);
    this.log.warn(
      { host: describeHost(session.host), isServerReachable },
      'A database connection is silent. It and the idle ones are replaced',
    );
    this.replaceAll('Another connection was silent');
  }

  onEnd(connection: Connection): void {
    this.sessions.delete(connection);
    this.idle.delete(connection);
  }

  /** Connections that are in use may finish their work first. */
  private replaceAll(reason: string): void {
    for (const connection of this.sessions.keys()) connection._queryable = false;
    for (const connection of this.idle) connection.fail(new DatabaseUnavailable(reason));
  }
}
