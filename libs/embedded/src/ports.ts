import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** With a port, it fails as listening there would. */
export async function freePort(host = '127.0.0.1', port = 0): Promise<number> {
  const server = createServer().listen(port, host);
  await once(server, 'listening');
  const address = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return address.port;
}
