import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startNats, startPostgres } from '@millrace/embedded';
import { connect } from 'nats';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { Http } from '../support/http';
import * as m from '../support/models';
import { bin, cleanEnv, millrace, Server } from '../support/processes';
import { natsProgram, scratchFolder, sql, startSystem, transports } from '../support/system';

async function serve(args: string[]): Promise<{ server: Server; http: Http }> {
  const port = await freePort();
  const server = new Server([...args, '--port', String(port)]);
  onTestFinished(async () => void (await server.stop()));
  return { server: await server.start(), http: new Http(`http://127.0.0.1:${port}`) };
}

describe('the embedded database', () => {
  it('has all that was acknowledged after kill -9, and is for one server at a time', async () => {
    const data = scratchFolder();
    const { server, http } = await serve(['--data', data]);
    await http.deploy(m.straight('p', m.job('work')));

    const samePort = await millrace(['serve', '--data', data, '--port', new URL(http.url).port]);
    expect(samePort).toMatchObject({ code: 1, stderr: expect.stringContaining('is in use') });
    const sameData = await millrace(['serve', '--data', data, '--port', '0']);
    expect(sameData).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('another Millrace'),
    });
    expect((await millrace(['replay', '--verify', '--data', data])).code).toBe(0);

    const { id } = await http.start('p');
    await server.stop('SIGKILL');
    await server.start();

    expect(await http.all('/instances')).toMatchObject([{ id, waiting_at: ['work'] }]);
    expect(await server.stop('SIGINT')).toBe(0);
    expect((await millrace(['replay', '--verify', '--data', data])).stdout).toContain(
      'of 1 stream.',
    );
  });

  it.each(['', 'below'])('says so when a file is in the place of its folder %s', async (rest) => {
    const file = join(scratchFolder(), 'notes');
    writeFileSync(file, '');

    expect(await millrace(['serve', '--data', join(file, rest), '--port', '0'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('a file is in its place. Give another --data'),
    });
  });
});

it('warns that without NATS nobody does the work of the services left out', async () => {
  const { server } = await serve(['gateway', 'instances', 'signals', '--data', scratchFolder()]);

  await eventually(() =>
    expect(server.log).toMatch(/"absent":\["timers","decisions","batching"\].*Without --nats/),
  );
});

describe.each(transports)('on the %s bus', (transport) => {
  it('what was acknowledged just before kill -9 happens exactly once', async () => {
    const system = await startSystem({ transport });
    onTestFinished(() => system.stop());
    const http = await system.http.sandbox();
    await http.deploy(
      m.model(
        'p',
        m.line(m.start(), m.userTask('wait'), m.end()),
        m.line(
          m.boundary('hear', 'wait', m.signal('Go'), false),
          m.call('child', 'q'),
          m.end('heard'),
        ),
      ),
      m.straight('q'),
    );
    await http.post('/instances/bulk', { items: times(1000, () => ({ process_key: 'p' })) });
    const broadcast = () =>
      http.send('POST', '/signals/broadcast', { signal_name: 'Go' }, { 'idempotency-key': 'k' });

    const first = await broadcast();
    await Promise.all(system.servers.map((server) => server.stop('SIGKILL')));
    expect(await sql(system.databaseUrl, 'SELECT FROM outbox LIMIT 1')).toHaveLength(1);
    await Promise.all(system.servers.map((server) => server.start()));

    expect((await broadcast()).body).toEqual(first.body);
    await http.advance();
    expect(await http.count('/instances?process_key=q')).toBe(1000);
    const { elements } = await http.get('/processes/p/statistics');
    expect(elements).toContainEqual(
      expect.objectContaining({ element_id: 'heard', completed: 1000 }),
    );
  });

  it('SIGTERM finishes the work in hand, and too much work gets 429', async () => {
    const system = await startSystem({ transport, env: { MILLRACE_MAX_IN_FLIGHT: '4' } });
    onTestFinished(() => system.stop());
    const { http } = system;
    await http.deploy(m.straight('p', m.job('work')));
    const poll = http.send('POST', '/jobs/activate', {
      worker_id: 'w',
      topic: 'none',
      wait_ms: 600_000,
    });
    await http.get('/jobs');

    // While the log is locked, four starts stay in flight and the rest are turned away.
    const holder = sql(system.databaseUrl, 'BEGIN; LOCK log; SELECT pg_sleep(600)').catch(
      () => undefined,
    );
    const sleeper =
      "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    await eventually(async () =>
      expect(await sql(system.databaseUrl, `SELECT ${sleeper}`)).toHaveLength(1),
    );
    const starts = times(12, () => http.send('POST', '/instances', { process_key: 'p' }));
    const refused = await Promise.race(starts);
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '1']);

    const exits = Promise.all(system.servers.map((server) => server.stop('SIGTERM')));
    await poll;
    await sql(system.databaseUrl, `SELECT pg_cancel_backend(pid) ${sleeper}`);
    await holder;

    const statuses = (await Promise.allSettled(starts)).map(
      (each) => each.status === 'fulfilled' && each.value.status,
    );
    const started = statuses.filter((status) => status === 201).length;
    expect(started).toBeGreaterThan(0);
    expect(await exits).toEqual(system.servers.map(() => 0));
    expect(await sql(system.databaseUrl, 'SELECT FROM instances')).toHaveLength(started);
  });
});

describe.runIf(natsProgram)('with servers that come and go', () => {
  it('services that start at once on one data folder share its database', async () => {
    const data = scratchFolder();
    const nats = await startNats(natsProgram!, data);
    onTestFinished(() => nats.server.stop());
    const [first, second] = await Promise.all(
      times(2, () => serve(['--nats', nats.url, '--data', data])),
    );

    const { id } = await first!.http.post('/orgs', {});

    expect(await second!.http.all('/orgs')).toMatchObject([{ id: 'default' }, { id }]);
  });

  it('readiness follows the bus and the database, and work goes on after each', async () => {
    const [folder, data] = [scratchFolder(), scratchFolder()];
    let nats = await startNats(natsProgram!, folder);
    const postgres = await startPostgres(data);
    onTestFinished(async () => void (await Promise.all([nats.server.stop(), postgres.stop()])));
    const shared = ['--nats', nats.url, '--database', postgres.url];
    const [gateway, instances] = await Promise.all([
      serve(['gateway', ...shared]),
      serve(['instances', ...shared]),
    ]);
    const readiness = (status: number) =>
      eventually(async () => {
        for (const { http } of [gateway, instances]) {
          expect((await fetch(`${http.url}/health/ready`)).status).toBe(status);
        }
      });
    await gateway.http.deploy(m.straight('p'));

    await nats.server.stop();
    await readiness(503);
    expect((await gateway.http.send('POST', '/instances', { process_key: 'p' })).status).toBe(503);
    nats = await startNats(natsProgram!, folder, { port: nats.port });
    await readiness(200);

    const admin = postgres.url.replace(/[^/]*$/, 'template1');
    await sql(admin, 'ALTER DATABASE postgres ALLOW_CONNECTIONS false');
    await sql(
      admin,
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'postgres'",
    );
    await readiness(503);
    expect((await gateway.http.send('POST', '/instances', { process_key: 'p' })).status).toBe(503);
    await sql(admin, 'ALTER DATABASE postgres ALLOW_CONNECTIONS true');
    await readiness(200);

    expect((await gateway.http.start('p')).state).toBe('completed');
    expect(await (await fetch(`${instances.http.url}/metrics`)).text()).toContain(
      'millrace_delivery_lag_seconds{service="instances"} 0',
    );
  });

  it('ignores a notification or a heartbeat that it cannot read', async () => {
    const system = await startSystem({ transport: 'nats' });
    onTestFinished(() => system.stop());
    const stranger = await connect({ servers: system.natsUrl });
    for (const subject of ['millrace.hints', 'millrace.presence']) {
      for (const body of ['{', 'null']) stranger.publish(subject, body);
    }
    await stranger.drain();

    await system.http.deploy(m.straight('p'));

    expect((await system.http.start('p')).state).toBe('completed');
    expect(system.servers[0]!.log).toContain('passed over');
  });

  it('millrace cluster runs each service as a process, and stops them all', async () => {
    const port = await freePort();
    const env = cleanEnv({ PATH: `${join(natsProgram!, '..')}:${process.env.PATH}` });
    const cluster = spawn(
      process.execPath,
      [bin, 'cluster', '--data', scratchFolder(), '--port', String(port)],
      { env },
    );
    onTestFinished(() => void cluster.kill('SIGKILL'));
    expect(String((await once(cluster.stdout, 'data'))[0])).toContain(
      `running at http://127.0.0.1:${port}`,
    );

    const folders = ['batch', 'decision', 'message', 'timer'].map(
      (name) => `tests/scenarios/${name}`,
    );
    expect((await millrace(['test', '--url', `http://127.0.0.1:${port}`, ...folders])).code).toBe(
      0,
    );

    cluster.kill('SIGINT');
    // Its members share its output, so this waits for them too.
    expect(await once(cluster, 'close')).toEqual([0, null]);
  }, 300_000);
});
