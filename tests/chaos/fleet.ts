import { join } from 'node:path';
import { freePort } from '@millrace/embedded';
import { type NatsCluster, startNatsCluster } from '../support/nats-cluster';
import { scratchFolder } from '../support/system';
import { TcpProxy } from '../support/tcp-proxy';
import { DatabaseHosts } from './database-hosts';
import { Replica } from './replica';
import { mountSmallDisk, type SmallDisk } from './small-disk';

const REPLICAS = 2;

/** Two replicas, a three-node NATS and a PostgreSQL. Each connection goes through a proxy. */
export class Fleet {
  readonly replicas: Replica[] = [];
  readonly natsProxies: TcpProxy[] = [];
  nats!: NatsCluster;
  database!: DatabaseHosts;
  /** Holds the database, where one can be mounted. */
  disk?: SmallDisk;
  private readonly stops: (() => Promise<unknown> | undefined)[] = [];

  constructor(
    private readonly natsProgram: string,
    private readonly logFolder: string,
  ) {}

  async start(): Promise<void> {
    const folder = scratchFolder();
    await this.startDatabase(join(folder, 'disk'));
    await this.startNats(folder);
    const env = {
      MILLRACE_DATABASE: this.database.url,
      MILLRACE_NATS: this.natsProxies.map(({ port }) => `nats://127.0.0.1:${port}`).join(),
    };
    for (let index = 0; index < REPLICAS; index++) {
      const logFile = join(this.logFolder, `replica${index}.log`);
      const replica = new Replica(await freePort(), env, logFile);
      this.replicas.push(replica);
      this.stops.push(() => replica.kill());
      void replica.start();
    }
    await this.allStarted();
  }

  async allStarted(): Promise<void> {
    await Promise.all(this.replicas.map((replica) => replica.started));
    this.requireHealthy();
  }

  requireHealthy(): void {
    for (const replica of this.replicas) replica.requireHealthy();
  }

  /** Stops all that was started, also after a failure, and may be called again. */
  async stop(): Promise<void> {
    const stop = this.stops.pop();
    if (!stop) return;
    try {
      await stop();
    } finally {
      await this.stop();
    }
  }

  private async startDatabase(folder: string): Promise<void> {
    this.disk = await mountSmallDisk(folder);
    this.database = new DatabaseHosts(folder, this.logFolder);
    this.stops.push(
      () => this.disk?.unmount(),
      () => this.database.stop(),
    );
    await this.database.start();
  }

  private async startNats(folder: string): Promise<void> {
    this.nats = await startNatsCluster(this.natsProgram, folder);
    this.stops.push(() => this.nats.stop());
    for (const node of this.nats.nodes) {
      const proxy = await TcpProxy.start(node.port);
      this.natsProxies.push(proxy);
      this.stops.push(() => proxy.stop());
    }
  }
}
