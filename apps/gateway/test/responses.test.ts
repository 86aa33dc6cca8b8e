import 'reflect-metadata';
import { once } from 'node:events';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { memoryLimits } from '@millrace/capacity';
import fastify from 'fastify';
import { expect, it, onTestFinished, vi } from 'vitest';
import { GatewaySettings } from '../src/gateway-settings';
import { Responses } from '../src/http/responses';
import { UnreadResponses } from '../src/http/unread-responses';

/** Larger than the buffers of the operating system. Six of them may be unread. */
const large = Buffer.alloc(Math.floor(memoryLimits.httpResponses / 3));

async function serve(clientIdleMs: number) {
  const responses = new Responses(
    new UnreadResponses(clientIdleMs),
    Object.assign(new GatewaySettings(), { clientIdleMs }),
  );
  const app = fastify({ forceCloseConnections: true });
  app.addHook('onRequest', async (request) => {
    request.active = { chargedOrg: request.query.org_id ?? 'default' };
  });
  responses.attach(app);
  const answered: Socket[] = [];
  app.post('/whole', (request, reply) => {
    answered.push(request.socket);
    reply.send(large);
  });
  app.post('/chunks', async (request, reply) => {
    answered.push(request.socket);
    reply.hijack();
    while (!request.socket.destroyed) await responses.write(reply, large);
  });
  await app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => app.close());

  /** Returns the server's end of a connection whose client never reads. */
  return async (path: string) => {
    const client = connect((app.server.address() as AddressInfo).port, '127.0.0.1').pause();
    onTestFinished(() => void client.destroy());
    const index = answered.length;
    client.on('error', () => undefined).write(`POST ${path} HTTP/1.1\r\nhost: a\r\n\r\n`);
    await vi.waitFor(() => expect(answered).toHaveLength(index + 1), { timeout: 30_000 });
    return answered[index]!;
  };
}

it.each(['/whole', '/chunks'])(
  'closes the connection of a client that does not read %s',
  async (path) => {
    const socket = await (await serve(100))(path);
    if (!socket.closed) await once(socket, 'close');
    expect(socket.destroyed).toBe(true);
  },
);

it("abandons an org's oldest unread responses to writes, to make room for new ones", async () => {
  const request = await serve(600_000);
  const ofOtherOrg = await request('/whole?org_id=other');
  const sockets = [];
  for (let count = 0; count < 7; count++) sockets.push(await request('/whole'));

  expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, true, ...Array(5).fill(false)]);
  expect(ofOtherOrg.destroyed).toBe(false);
});
