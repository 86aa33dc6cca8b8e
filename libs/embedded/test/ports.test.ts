import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../src';

it('finds ports that no outgoing connection will be given', async () => {
  for (let count = 0; count < 20; count++) expect(await freePort()).toBeLessThan(32_768);
});

it('refuses a port that is in use, rather than find another', async () => {
  const port = await freePort();
  const server = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');

  await expect(freePort('127.0.0.1', port)).rejects.toMatchObject({ code: 'EADDRINUSE' });
});
