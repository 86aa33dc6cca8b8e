import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

/**
 * This range is below the ports that systems assign to outgoing connections. Such a connection
 * could otherwise take a free port before its server has started.
 */
const LOWEST = 20_000;
const HIGHEST = 32_767;
const ATTEMPTS = 100;

/**
 * Finds a free port. If a port is given, it throws the error that listening on that port would
 * cause.
 */
export async function freePort(host = '127.0.0.1', port = 0): Promise<number> {
  if (port !== 0) return probe(host, port);
  for (let attempt = 1; ; attempt++) {
    try {
      return await probe(host, randomInt(LOWEST, HIGHEST + 1));
    } catch (error) {
      const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
      if (!isTaken || attempt === ATTEMPTS) throw error;
    }
  }
}

async function probe(host: string, port: number): Promise<number> {
  const server = createServer().listen(port, host);
  await once(server, 'listening');
  await once(server.close(), 'close');
  return port;
}
