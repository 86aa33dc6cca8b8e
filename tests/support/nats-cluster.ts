import { join } from 'node:path';
import { freePort, type LocalNats, startNats } from '@millrace/embedded';
import { connect } from 'nats';
import { eventually, times } from './eventually';

const SIZE = 3;

/** One server of a cluster. It keeps its ports and its store when it is started again. */
export class NatsNode {
  private running?: LocalNats;

  constructor(
    /** As JetStream names it, for example as the leader of a stream. */
    readonly name: string,
    readonly port: number,
    private readonly launch: () => Promise<LocalNats>,
  ) {}

  get url(): string {
    return `nats://127.0.0.1:${this.port}`;
  }

  get isRunning(): boolean {
    return this.running?.server.hasExited === false;
  }

  async start(): Promise<void> {
    if (!this.isRunning) this.running = await this.launch();
  }

  /** With SIGKILL. */
  async kill(): Promise<void> {
    this.running?.server.child.kill('SIGKILL');
    await this.running?.server.exited;
  }
}

export interface NatsCluster {
  nodes: NatsNode[];
  /** The URLs of all nodes, as `--nats` takes them. */
  url: string;
  /** Waits until JetStream has a leader, and answers through each node that runs. */
  ready(): Promise<void>;
  stop(): Promise<void>;
}

/** Three servers with JetStream on loopback, with their stores in `folder`. */
export async function startNatsCluster(program: string, folder: string): Promise<NatsCluster> {
  const ports = await distinctPorts(2 * SIZE);
  const routes = ports.slice(SIZE).map((port) => `nats://127.0.0.1:${port}`);
  const nodes = times(SIZE, (index) => {
    const name = `node${index}`;
    const port = ports[index]!;
    const args = [
      ...['--name', name, '--cluster_name', 'test'],
      ...['--cluster', routes[index]!, '--routes', routes.join(',')],
      // Clients use only the addresses that they were given, which may be those of proxies.
      '--no_advertise',
    ];
    return new NatsNode(name, port, () => startNats(program, join(folder, name), { port, args }));
  });
  const cluster: NatsCluster = {
    nodes,
    url: nodes.map((node) => node.url).join(','),
    async ready() {
      for (const node of nodes.filter((each) => each.isRunning)) {
        await eventually(() => listStreams(node.url));
      }
    },
    async stop() {
      await Promise.all(nodes.map((node) => node.kill()));
    },
  };
  try {
    for (const node of nodes) await node.start();
    await cluster.ready();
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  return cluster;
}

async function distinctPorts(count: number): Promise<number[]> {
  const ports = new Set<number>();
  while (ports.size < count) ports.add(await freePort());
  return [...ports];
}

/** Only JetStream's leader answers this. */
async function listStreams(url: string): Promise<void> {
  const connection = await connect({ servers: url, reconnect: false });
  try {
    const manager = await connection.jetstreamManager({ timeout: 1000 });
    await manager.streams.names().next();
  } finally {
    await connection.close();
  }
}
