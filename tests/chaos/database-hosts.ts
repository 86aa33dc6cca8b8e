import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { freePort, initialisePostgres } from '@millrace/embedded';
import { TcpProxy } from '../support/tcp-proxy';
import { takeBaseBackup } from './base-backup';
import { PostgresServer } from './postgres-server';

/** The primary, the servers that replace it, and the two hosts that the services' URL names. */
export class DatabaseHosts {
  primary!: PostgresServer;
  /** The host of the primary. */
  active!: TcpProxy;
  /** The host of the standby, which exists only for the time of a failover. */
  spare!: TcpProxy;
  /** Between the standby and the primary. */
  replication!: TcpProxy;
  url = '';
  private readonly password = randomBytes(16).toString('hex');
  private readonly servers: PostgresServer[] = [];
  private readonly proxies: TcpProxy[] = [];

  constructor(
    private readonly folder: string,
    private readonly logFolder: string,
  ) {}

  async start(): Promise<void> {
    this.primary = await this.newServer();
    await initialisePostgres(this.primary.data, this.password, ['--wal-segsize=1', '--no-sync']);
    await this.primary.start();

    this.active = await this.newProxy();
    this.spare = await this.newProxy();
    this.replication = await this.newProxy();
    this.active.retarget(this.primary.port);

    const { username, password } = new URL(this.primary.url);
    const hosts = [this.active, this.spare].map((proxy) => `127.0.0.1:${proxy.port}`);
    this.url = `postgres://${username}:${password}@${hosts}/postgres?target_session_attrs=read-write`;
  }

  /** A server that is not started, with a base backup of the primary as its data. */
  async backUp(): Promise<PostgresServer> {
    const copy = await this.newServer();
    await takeBaseBackup(this.primary.url, this.primary.data, copy.data);
    return copy;
  }

  /** The services can connect to it, and must not take it for the primary. */
  async addStandby(): Promise<PostgresServer> {
    const standby = await this.backUp();
    this.replication.retarget(this.primary.port);
    this.replication.resume();
    await standby.startAsStandbyOf(this.replication.urlFor(this.primary.url));
    this.spare.retarget(standby.port);
    return standby;
  }

  /** Waits until the standby has all that the primary has committed by now. */
  async catchUp(standby: PostgresServer): Promise<void> {
    const [{ lsn }] = await this.primary.query('SELECT pg_current_wal_flush_lsn() AS lsn');
    await standby.waitFor(`SELECT WHERE pg_last_wal_receive_lsn() >= '${lsn}'`);
  }

  async losePrimary(): Promise<void> {
    this.active.refuse();
    await this.primary.destroy();
    this.replication.refuse();
  }

  /** The services cannot reach it until `makePrimary`, so that the test sees what it came with. */
  async promote(standby: PostgresServer): Promise<void> {
    this.spare.refuse();
    await standby.query('SELECT pg_promote(wait => false)');
    await standby.waitFor('SELECT WHERE NOT pg_is_in_recovery()');
    [this.active, this.spare] = [this.spare, this.active];
  }

  makePrimary(server: PostgresServer): void {
    this.primary = server;
    this.active.retarget(server.port);
  }

  async stop(): Promise<void> {
    await Promise.all(this.proxies.map((proxy) => proxy.stop()));
    await Promise.all(this.servers.map((server) => server.destroy()));
  }

  private async newProxy(): Promise<TcpProxy> {
    const proxy = await TcpProxy.start(this.primary.port);
    proxy.refuse();
    this.proxies.push(proxy);
    return proxy;
  }

  private async newServer(): Promise<PostgresServer> {
    const data = join(this.folder, `postgres${this.servers.length}`);
    const logFile = join(this.logFolder, 'postgres.log');
    const server = new PostgresServer(data, await freePort(), this.password, logFile);
    this.servers.push(server);
    return server;
  }
}
