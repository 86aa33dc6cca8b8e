import { NatsTransport } from '@millrace/bus';
import { memoryLimits } from '@millrace/capacity';
import { startNats } from '@millrace/embedded';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { natsProgram, scratchFolder } from '../support/system';

const log = pino({ level: 'silent' });

/** Unlike `TcpProxy`, it stops reading, so that the sender's buffers fill up. */
async function startStallingProxy(target: URL) {
  const sockets: Socket[] = [];
  const server = createServer((client) => {
    const upstream = connect(Number(target.port), target.hostname);
    client.pipe(upstream).pipe(client);
    for (const socket of [client, upstream]) sockets.push(socket.on('error', () => undefined));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return {
    url: `nats://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stall: () => sockets.forEach((socket) => socket.unpipe().pause()),
  };
}

it.skipIf(!natsProgram)(
  'buffers a bounded amount for a silent NATS, and then reconnects',
  async () => {
    const nats = await startNats(natsProgram!, scratchFolder());
    onTestFinished(async () => void (await nats.server.stop()));
    const proxy = await startStallingProxy(new URL(nats.url));
    const service = await NatsTransport.connect({ url: nats.url }, log);
    const caller = await NatsTransport.connect({ url: proxy.url }, log);
    onTestFinished(async () => void (await Promise.all([service.close(), caller.close()])));
    service.respond('echo', async (body) => body);
    await service.connection.flush();
    const inParts = 'ö'.repeat(2_000_000);
    expect((await caller.request('echo', inParts)) === inParts).toBe(true);

    proxy.stall();
    const body = 'x'.repeat(1_000_000);
    const count = Math.ceil(memoryLimits.busRequests / body.length);
    const outcomes = await Promise.allSettled(times(count, () => caller.request('echo', body)));

    const refused = outcomes.filter((each) => each.status === 'fulfilled');
    const lost = outcomes.filter((each) => each.status === 'rejected');
    expect(new Set(refused.map(({ value }) => JSON.parse(value).problem.code))).toEqual(
      new Set(['OVERLOADED']),
    );
    // And not because their own deadline had passed.
    expect(new Set(lost.map(({ reason }) => reason.message))).toEqual(
      new Set(['The connection to NATS broke']),
    );
    await eventually(async () =>
      expect((await caller.request('echo', inParts)) === inParts).toBe(true),
    );
  },
);
