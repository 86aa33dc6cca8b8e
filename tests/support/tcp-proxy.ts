import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from '@millrace/embedded';

const HOST = '127.0.0.1';

interface Connection {
  sockets: Socket[];
  isSilent: boolean;
}

/**
 * Forwards a loopback port to another. A silent connection drops all data, and does not tell one
 * side when the other closes, as when a firewall has forgotten it. It never works again.
 */
export class TcpProxy {
  private readonly connections = new Set<Connection>();
  private readonly server = createServer({ noDelay: true }, (client) => this.accept(client));
  private silencesNew = false;

  private constructor(
    readonly port: number,
    private targetPort: number | undefined,
  ) {}

  static async start(targetPort: number): Promise<TcpProxy> {
    const proxy = new TcpProxy(await freePort(), targetPort);
    await once(proxy.server.listen(proxy.port, HOST), 'listening');
    return proxy;
  }

  /** The same URL, with the proxy's address in place of the server's. */
  urlFor(serverUrl: string): string {
    const url = new URL(serverUrl);
    url.host = `${HOST}:${this.port}`;
    return url.href;
  }

  /** Silences the open connections, and says how many that were. New ones work. */
  silence(): number {
    const working = [...this.connections].filter((connection) => !connection.isSilent);
    for (const connection of working) connection.isSilent = true;
    return working.length;
  }

  /** Silences the open connections, and each new one until `resume`. */
  silenceAll(): number {
    this.silencesNew = true;
    return this.silence();
  }

  /** New connections work again. */
  resume(): void {
    this.silencesNew = false;
  }

  /** New connections go to this port. The open ones stay as they are. */
  retarget(targetPort: number): void {
    this.targetPort = targetPort;
  }

  /** Closes the open connections on both sides, the silent ones too. */
  disconnect(): void {
    for (const { sockets } of this.connections) {
      for (const socket of sockets) socket.destroy();
    }
  }

  /** Closes the open connections, and each new one until `retarget`, as if the server had gone. */
  refuse(): void {
    this.targetPort = undefined;
    this.disconnect();
  }

  async stop(): Promise<void> {
    const closed = once(this.server.close(), 'close');
    this.disconnect();
    await closed;
  }

  private accept(client: Socket): void {
    if (this.targetPort === undefined) return void client.resetAndDestroy();
    const connection = { sockets: [client], isSilent: this.silencesNew };
    this.connections.add(connection);
    if (connection.isSilent) return this.forward(connection, client);

    const server = connect({ host: HOST, port: this.targetPort, noDelay: true });
    connection.sockets.push(server);
    this.forward(connection, client, server);
    this.forward(connection, server, client);
  }

  private forward(connection: Connection, from: Socket, to?: Socket): void {
    from.on('data', (chunk) => {
      if (connection.isSilent || !to?.writable || to.write(chunk)) return;
      from.pause();
      to.once('drain', () => from.resume());
    });
    // The close event follows an error.
    from.on('error', () => undefined);
    from.on('close', () => {
      // It may be paused, and must read on to see its own end.
      to?.resume();
      if (!connection.isSilent) to?.destroySoon();
      if (connection.sockets.every((socket) => socket.closed)) this.connections.delete(connection);
    });
  }
}
