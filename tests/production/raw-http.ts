import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import type { Http } from '../support/http';

/** A connection on which the test decides when to write and when to read. It ends with the test. */
export async function rawRequest(
  http: Http,
  method: string,
  path: string,
  headers: Record<string, string | number> = {},
): Promise<Socket> {
  const { hostname, port, host } = new URL(http.url);
  const socket = connect(Number(port), hostname).pause();
  socket.on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const lines = Object.entries({ host, ...headers }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  socket.write(`${method} /api/v1${path}?org_id=${http.org} HTTP/1.1\r\n${lines.join('')}\r\n`);
  return socket;
}

/** Reads the status of the response, and leaves the rest unread. */
export async function statusOf(socket: Socket): Promise<number> {
  for (;;) {
    const start = socket.read('HTTP/1.1 200'.length);
    if (start) return Number(String(start).slice(-3));
    if (socket.destroyed) throw new Error('The connection closed without a response');
    await new Promise((resolve) => socket.once('readable', resolve).once('close', resolve));
  }
}

/** Writes all of it before anything is read, as many simple clients do. */
export function writeAll(socket: Socket, bytes: string | Buffer): Promise<void> {
  return new Promise((resolve, reject) =>
    socket.write(bytes, (error) => (error ? reject(error) : resolve())),
  );
}
