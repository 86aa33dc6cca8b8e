import { get } from 'node:http';
import { api } from '@millrace/contracts';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { useSharedSystem } from '../support/shared-system';
import { sql, transports, useSystem } from '../support/system';

const ADMIN_KEY = 'the-admin-key-of-this-test';
const routes = Object.entries<api.Route>(api.routes);

describe('with an admin key', () => {
  const system = useSystem({
    transport: transports.at(-1),
    env: { MILLRACE_ADMIN_KEY: ADMIN_KEY, MILLRACE_LOG_LEVEL: 'debug' },
  });
  const keys = {} as Record<api.Role, string>;
  /** The id of something of the first org's, by the first part of a route's path. */
  const ids: Record<string, string> = {};
  let home: Http;
  let stranger: Http;

  const pathOf = (route: api.Route) =>
    route.path.replace(/:\w+/, () => ids[route.path.split('/')[1]!]!);
  const bodies: Record<string, object> = {
    setVariables: { variables: {} },
    migrateInstance: { definition_id: 'x' },
    modifyInstance: { activate: [{ element_id: 'work' }] },
    rescheduleTimer: { due_at: '2031-01-01T00:00:00Z' },
    createOperation: { action: 'suspend', filter: { process_key: 'none' } },
    setRetention: { history: null },
    claimTask: { assignee: 'a' },
    throwError: { code: 'E' },
    extendLock: { lock_ms: 1 },
    releaseJobs: { worker_id: 'w', ids: ['x'] },
    endJobStream: { id: 's', worker_id: 'w', topic: 't' },
    advanceClock: { duration: 'PT0S' },
    createKey: { role: 'viewer' },
    deploy: { resources: [{ name: 'a', content: m.straight('own') }] },
    startInstance: { process_key: 'p0' },
    startInstances: { items: [] },
    activateJobs: { worker_id: 'w', topic: 'work' },
    completeJobs: { items: [] },
    broadcastSignal: { signal_name: 'a' },
    publishMessage: { message_name: 'a' },
    reportRecord: { type: 't', id: '1', change: 'created', data: {} },
  };
  const send = (http: Http, name: string, route: api.Route) =>
    http.send(
      route.method,
      pathOf(route),
      ['POST', 'PUT'].includes(route.method) ? (bodies[name] ?? {}) : undefined,
    );

  beforeAll(async () => {
    home = await system.http.sandbox();
    for (const role of api.roles) keys[role] = (await home.post('/keys', { role })).key;
    const batch = m.job('ship', m.batched(5, 'name="thresholdRule" threshold="5" timeout="PT1H"'));
    const elements = [
      m.job('work'),
      m.userTask('approve'),
      m.decide('kind', 'size'),
      batch,
      m.catching('nap', m.timer('Duration', 'P1Y')),
    ];
    await home.deploy(m.sizeTable(), ...elements.map((element, n) => m.straight(`p${n}`, element)));
    for (const n of elements.keys()) await home.start(`p${n}`, { amount: 5000 });
    await home.advance();
    await home.post('/operations', bodies.createOperation);
    for (const list of [
      'operations',
      'keys',
      'processes',
      'instances',
      'tasks',
      'jobs',
      'incidents',
      'timers',
      'evaluations',
      'batches',
    ]) {
      ids[list] = (await home.all(`/${list}`))[0].id;
    }
    ids.decisions = 'size';
    const other = await system.http.sandbox();
    stranger = system.http.with({ key: (await other.post('/keys', { role: 'admin' })).key });
  });

  it.each(routes)('%s needs a key', async (name, route) => {
    for (const key of [undefined, 'wrong']) {
      expect((await send(home.with({ key }), name, route)).status).toBe(401);
    }
  });

  it.each(routes)('%s needs its role', async (name, route) => {
    const tooLow =
      route.role === 'root' ? api.roles : api.roles.slice(0, api.roles.indexOf(route.role));
    for (const role of tooLow) {
      expect((await send(home.with({ key: keys[role] }), name, route)).status).toBe(403);
    }
    if (route.method === 'GET' || name === 'searchInstances') {
      expect(
        (await send(home.with({ key: keys[route.role as api.Role] }), name, route)).status,
      ).toBe(200);
    } else expect(tooLow).toContain('viewer');
  });

  it.each(routes.filter(([, route]) => route.role !== 'root'))(
    "%s shows another org's key nothing",
    async (name, route) => {
      const own = await send(stranger, name, route);
      if (route.path.includes(':')) expect(own.status).toBe(404);
      else {
        expect(own.text).not.toMatch(
          new RegExp([home.org, ...Object.values(ids).filter((id) => id !== 'size')].join('|')),
        );
      }

      const named = await send(stranger.with({ org: home.org }), name, route);
      expect(named.status).toBe(404);
    },
  );

  it("does not let another org's worker or message reach a job or an instance", async () => {
    const { items } = await stranger.post('/jobs/complete', { items: [{ id: ids.jobs }] });
    expect(items).toMatchObject([{ status: 404 }]);
    expect(await stranger.post('/jobs/activate', { worker_id: 'w', topic: 'work' })).toEqual({
      items: [],
    });
    expect(
      (await stranger.send('POST', '/instances', { definition_id: ids.processes })).status,
    ).toBe(404);
    expect(
      (await stranger.send('POST', '/signals/broadcast', { signal_name: 'a', org_id: home.org }))
        .status,
    ).toBe(404);
    expect(await stranger.count(`/jobs?instance_id=${ids.instances}`)).toBe(0);
    expect(await home.count('/instances?state=active')).toBe(5);
  });

  it.each([
    ['/health/live', 200],
    ['/health/ready', 200],
    ['/metrics', 401],
    ['/docs', 401],
    ['/openapi.json', 401],
    ['/%61pi/v1/instances', 401],
    ['/engine-rest/version', 401],
  ])('answers %s without a key with %i', async (path, status) => {
    expect((await fetch(system.url + path)).status).toBe(status);
  });

  it('lets a key act in its own org, under its own name, until it is revoked', async () => {
    const { id, key } = await home.post('/keys', { role: 'operator' });
    const operator = system.http.with({ key });
    const instance = await operator.start('p0');
    expect((await home.all(`/instances/${instance.id}/events`))[0].actor).toBe(`key:${id}`);

    await home.ok('DELETE', `/keys/${id}`);

    expect((await operator.send('GET', '/instances')).status).toBe(401);
  });

  it('keeps no secret in the database or the log', async () => {
    const { key } = (
      await home.send('POST', '/keys', { role: 'viewer' }, { 'idempotency-key': 'k' })
    ).body;
    const stored = await sql(
      system.databaseUrl,
      'SELECT api_keys::text FROM api_keys UNION ALL SELECT receipts::text FROM receipts',
    );
    const written = JSON.stringify(stored) + system.servers.map((server) => server.log).join('');

    expect(written).toContain('"requestId"');
    for (const secret of [
      ADMIN_KEY,
      key.slice(3),
      keys.viewer,
      new URL(system.databaseUrl).password,
    ]) {
      expect(written).not.toContain(secret);
    }
  });
});

describe('without an admin key', () => {
  const system = useSharedSystem();
  const statusWith = (headers: Record<string, string>) =>
    new Promise((done) =>
      get(`${system.url}/api/v1/instances`, { headers }, (answer) =>
        done(answer.resume().statusCode),
      ),
    );

  it('answers only this machine and its own pages', async () => {
    expect(await statusWith({ origin: system.url })).toBe(200);
    expect(await statusWith({ host: `localhost:${new URL(system.url).port}` })).toBe(200);
    for (const headers of [
      { host: 'example.com' },
      { host: 'localhost.example.com' },
      { origin: 'https://example.com' },
      { origin: 'null' },
    ]) {
      expect(await statusWith(headers as Record<string, string>)).toBe(403);
    }
  });

  it('refuses to listen beyond loopback', async () => {
    const { code, stderr } = await millrace(['serve', '--host', '0.0.0.0']);
    expect(code).toBe(2);
    expect(stderr).toContain('MILLRACE_ADMIN_KEY');
  });
});
