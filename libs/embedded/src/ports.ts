import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

/**
 * Below the ports that systems give to outgoing connections, one of which could otherwise take a
 * port between its being found and its server's start.
 */
const LOWEST = 20_000;
const HIGHEST = 32_767;
const ATTEMPTS = 100;

/** With a port, it fails as listening there would. */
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
