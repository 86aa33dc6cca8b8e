import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { Client } from '@millrace/client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { eventually, times } from '../support/eventually';
import { useSharedSystem } from '../support/shared-system';
import { TcpProxy } from '../support/tcp-proxy';
import { line, serviceTask } from './models';

const system = useSharedSystem();
const portOf = (url) => Number(new URL(url).port);

async function newOrg() {
  const root = new Client({ url: system.url, key: '', org: '', webSocket: false });
  const client = root.inOrg((await root.createOrg()).id);
  await client.deploy([line('p', [serviceTask('task', 'work')])]);
  return client;
}

/** An HTTP proxy, which passes a WebSocket on only if it is told to. */
async function startProxy(passesUpgrades) {
  const paths = [];
  const forward = ({ method, url: path, headers }) => {
    paths.push(path.split('?')[0]);
    return request({ host: '127.0.0.1', port: portOf(system.url), method, path, headers });
  };
  const server = createServer((incoming, response) => {
    delete incoming.headers.upgrade;
    incoming.pipe(forward(incoming)).on('response', (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
  });
  const tunnels = [];
  if (passesUpgrades) {
    server.on('upgrade', (incoming, socket) => {
      forward(incoming)
        .end()
        .on('upgrade', ({ headers }, target) => {
          const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
          socket.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`);
          socket.pipe(target).pipe(socket);
          tunnels.push(socket, target);
        });
    });
  }
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of tunnels) socket.destroy();
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, paths };
}

describe('calls that are made at the same moment', () => {
  it('share a connection, each with its own answer, error and idempotency', async () => {
    const direct = await newOrg();
    const { url, paths } = await startProxy(true);
    const client = new Client({ url, key: '', org: direct.org });
    const start = (n, options?) =>
      client.startInstance({ process_key: 'p', variables: { n } }, options);
    const overHttp = await direct.startInstance(
      { process_key: 'p', variables: { n: -1 } },
      { idempotencyKey: 'k' },
    );

    const [started, repeated, ...refused] = await Promise.all([
      Promise.all(times(100, (n) => start(n))),
      start(-1, { idempotencyKey: 'k' }),
      ...[
        start(-2, { idempotencyKey: 'k' }),
        client.startInstance({ process_key: 'unknown' }),
        client.startInstance({ process_key: 'p', misspelt: 1 }),
        client.getInstance('a/b?'),
        client.inOrg('unknown').listInstances(),
      ].map((call) => call.catch((error) => error.status)),
    ]);
    expect(started.map(({ variables }) => variables.n)).toEqual(times(100, (n) => n));
    expect(repeated).toEqual(overHttp);
    expect(refused).toEqual([409, 404, 400, 404, 404]);
    expect((await client.listInstances({ limit: 1 })).total).toBe(101);
    expect(paths.toSorted()).toEqual(['/api/v1/instances', '/api/v1/socket']);
  });

  it('do not wait for one that waits, and can be aborted one by one', async () => {
    const { org } = await newOrg();
    const client = new Client({ url: system.url, key: '', org });
    await Promise.all(times(2, () => client.getClock()));
    const control = new AbortController();
    const poll = (worker_id, options?) =>
      client.activateJobs({ worker_id, topic: 'work', wait_ms: 600_000 }, options);
    const [aborted, waiting] = [poll('a', { signal: control.signal }), poll('b')];
    await client.getClock();
    control.abort();
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
    await client.startInstance({ process_key: 'p' });
    expect((await waiting).items).toMatchObject([{ worker_id: 'b' }]);
  });

  it('take effect once when the connection breaks before their answers', async () => {
    const direct = await newOrg();
    const proxy = await TcpProxy.start(portOf(system.url));
    onTestFinished(() => proxy.stop());
    const client = new Client({ url: proxy.urlFor(system.url), key: '', org: direct.org });
    const waits = times(20, () => client.startInstance({ process_key: 'p', wait_ms: 100_000 }));
    await eventually(async () => expect((await direct.listJobs()).total).toBe(20));
    proxy.disconnect();
    const worker = direct.work('work', () => undefined);
    onTestFinished(() => worker.stop());
    expect((await Promise.all(waits)).map(({ state }) => state)).toEqual(
      times(20, () => 'completed'),
    );
    expect((await direct.listInstances()).total).toBe(20);
  });

  it('use HTTP, as workers do, behind a proxy that passes no WebSocket', async () => {
    const { org } = await newOrg();
    const { url, paths } = await startProxy(false);
    const errors = [];
    const client = new Client({ url, key: '', org });
    const worker = client.work('work', () => undefined, { onError: (error) => errors.push(error) });
    const ended = await Promise.all(
      times(20, () => client.startInstance({ process_key: 'p', wait_ms: 100_000 })),
    );
    await worker.stop();
    expect(ended.map(({ state }) => state)).toEqual(times(20, () => 'completed'));
    expect(paths.filter((path) => path.endsWith('/socket'))).toHaveLength(1);
    expect(errors).toEqual([]);
  });
});

it('a lone call opens no WebSocket', async () => {
  const { url, paths } = await startProxy(true);
  const client = new Client({ url, key: '', org: '' });
  await client.getClock();
  await client.getClock();
  expect(paths).toEqual(['/api/v1/clock', '/api/v1/clock']);
});

it('the header Prefer shortens a wait', async () => {
  const { org } = await newOrg();
  const body = { process_key: 'p', wait_ms: 600_000 };
  const answer = await system.http
    .with({ org })
    .send('POST', '/instances', body, { prefer: 'wait=0' });
  expect(answer.body.state).toBe('active');
});

describe('the socket', () => {
  const open = (options = {}) => {
    const socket = new WebSocket(`${system.url.replace('http', 'ws')}/api/v1/socket`, options);
    onTestFinished(() => socket.terminate());
    return socket;
  };

  it.each([{ origin: 'http://page.example' }, { headers: { host: 'rebound.example' } }])(
    'is refused with %o',
    async (options) => {
      const [error] = await once(open(options), 'error');
      expect(error.message).toContain('403');
    },
  );

  it.each([
    ['text that is no message', 'hello', 1002],
    ['a head of the wrong shape', '{"id":1,"method":"GET","path":7}\t', 1002],
    [
      'two open calls with one id',
      times(2, () => '{"id":1,"method":"GET","path":"/clock"}\t').join('\n'),
      1002,
    ],
    ['a frame that is too large', 'x'.repeat(200_000), 1009],
  ])('is closed after %s', async (_, frame, code) => {
    const socket = open();
    await once(socket, 'open');
    socket.send(frame);
    expect((await once(socket, 'close'))[0]).toBe(code);
  });

  it.each([
    ['GET', '/nothing', '', 404],
    ['GET', '/instances/%E0', '', 400],
    ['GET', '/history.xes', '', 400],
    ['POST', '/instances', '{', 400],
    ['POST', '/job-streams', '{"topic":"t"}', 400],
  ])('answers %s %s %s with %i', async (method, path, body, status) => {
    const socket = open();
    await once(socket, 'open');
    socket.send(`${JSON.stringify({ id: 7, method, path })}\t${body}`);
    const [head, problem] = String((await once(socket, 'message'))[0]).split('\t');
    expect([JSON.parse(head), JSON.parse(problem).status]).toEqual([{ id: 7, status }, status]);
  });

  it("does not take a request that offers HTTP/2, as Java's client does", async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    const sent = request(`${system.url}/api/v1/orgs`, { method: 'POST', headers }).end(
      '{"name":"h2c"}',
    );
    const [response] = await once(sent, 'response');
    expect(JSON.parse((await response.toArray()).join('')).name).toBe('h2c');
  });
});
