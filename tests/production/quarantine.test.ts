import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Body, Http } from '../support/http';
import * as m from '../support/models';
import { millrace, Server } from '../support/processes';
import { sql, startSystem, useSystem } from '../support/system';

const order = m.model(
  'order',
  m.line(m.start(), m.job('work'), m.end()),
  m.line(m.boundary('late', 'work', m.timer('Duration', 'PT1H')), m.end('gave_up')),
  m.line(m.boundary('ping', 'work', m.signal('Ping'), false), m.end('pinged')),
);

const DAMAGE = {
  'a changed record': `UPDATE log SET events = '[{"type":"Nonsense","v":1}]' WHERE stream_id = $1 AND first_version > 1`,
  'a record that is no list': `UPDATE log SET events = '7' WHERE stream_id = $1`,
  'a gap': 'DELETE FROM log WHERE stream_id = $1 AND first_version = 1',
  'a lost last record': 'DELETE FROM log WHERE stream_id = $1 AND first_version > 1',
  'no record at all': 'DELETE FROM log WHERE stream_id = $1',
};
const SNAPSHOT_DAMAGE = {
  truncated: 'left(state, 100)',
  changed: `replace(state, 'xxx', 'yyy')`,
};

describe('beside a damaged stream', () => {
  const system = useSystem();
  const cases = new Map<string, { http: Http; damaged: Body; healthy: Body }>();

  /** An org with two instances, of which the older is then damaged. */
  async function prepare(name: string, statement: string, variables?: object, key = 'order') {
    const http = await system.http.sandboxWith(
      order,
      m.straight('caller', m.call('delegate', 'order')),
      m.straight('top', m.call('delegate', 'caller')),
    );
    await http.start(key, variables);
    await http.advance();
    const [damaged] = await http.all(`/instances?process_key=${key === 'top' ? 'caller' : key}`);
    await http.post(`/instances/${damaged.id}/variables`, { variables: { n: 1 } });
    cases.set(name, { http, damaged, healthy: await http.start('order') });
    await sql(system.databaseUrl, statement, [damaged.id]);
  }

  beforeAll(async () => {
    await sql(system.databaseUrl, 'ALTER TABLE log DISABLE TRIGGER append_only');
    for (const [name, statement] of Object.entries(DAMAGE)) await prepare(name, statement);
    for (const [name, state] of Object.entries(SNAPSHOT_DAMAGE)) {
      const statement = `UPDATE snapshots SET state = ${state} WHERE id = $1`;
      await prepare(name, statement, { text: 'x'.repeat(40_000) });
    }
    const change = `UPDATE log SET actor = actor || '!' WHERE stream_id = $1`;
    for (const name of ['timers', 'list', 'repair']) await prepare(name, change);
    await prepare('family', change, {}, 'top');
    // The cache would hide the damage.
    await system.servers[0]!.stop();
    await system.servers[0]!.start();
  });

  it.each(Object.keys(DAMAGE))('a worker gets the healthy job, after %s', async (name) => {
    const { http, damaged, healthy } = cases.get(name)!;
    expect(await http.activate('work', 'w', { max_jobs: 1 })).toMatchObject([
      { instance_id: healthy.id },
    ]);
    expect(await http.all('/incidents')).toMatchObject([
      { instance_id: damaged.id, code: 'HISTORY_UNREADABLE' },
    ]);

    expect(await http.post(`/instances/${damaged.id}/cancel`)).toMatchObject({
      state: 'cancelled',
    });
    expect(await http.all('/incidents')).toEqual([]);
    expect(await http.all('/jobs')).toMatchObject([{ instance_id: healthy.id }]);
    expect((await http.send('POST', `/instances/${damaged.id}/cancel`)).status).toBe(409);
  });

  it('timers fire, and the clock of a sandbox moves', async () => {
    const { http, healthy } = cases.get('timers')!;
    await http.advance('PT2H');
    expect(await http.get(`/instances/${healthy.id}`)).toMatchObject({ state: 'completed' });
  });

  it('a list shows it, the log and a metric name it, and no other org sees it', async () => {
    const { http, damaged, healthy } = cases.get('list')!;
    expect(await http.all('/instances')).toMatchObject([
      { id: damaged.id, quarantined: true, incidents: [{ code: 'HISTORY_UNREADABLE' }] },
      healthy,
    ]);
    const refused = await http.send('POST', `/instances/${damaged.id}/suspend`);
    expect(refused.body).toMatchObject({ status: 409, code: 'INSTANCE_QUARANTINED' });
    expect(system.servers[0]!.log).toContain(`"streamId":"${damaged.id}"`);
    await eventually(async () => {
      const metrics = await (await fetch(`${system.url}/metrics`)).text();
      expect(metrics).toMatch(/^millrace_quarantined_streams\S* [1-9]/m);
    });

    const other = await system.http.sandbox();
    expect((await other.send('GET', `/instances/${damaged.id}`)).status).toBe(404);
    expect((await other.send('POST', `/instances/${damaged.id}/cancel`)).status).toBe(404);
    expect((await other.send('POST', `/incidents/${damaged.id}.0/resolve`)).status).toBe(404);
  });

  it('a signal is held for it, and arrives once its records are restored', async () => {
    const { http, damaged } = cases.get('repair')!;
    const pings = async () =>
      (await http.get('/processes/order/statistics')).elements.find(
        (each: Body) => each.element_id === 'pinged',
      ).completed;
    await http.post('/signals/broadcast', { signal_name: 'Ping' });
    await http.advance();
    expect(await pings()).toBe(1);

    // Resolving without a repair sets it aside again, and still loses nothing.
    await http.post(`/incidents/${damaged.id}.0/resolve`);
    await http.advance();
    expect(await http.count('/incidents')).toBe(1);

    const restore = `UPDATE log SET actor = rtrim(actor, '!') WHERE stream_id = $1`;
    await sql(system.databaseUrl, restore, [damaged.id]);
    await http.post(`/incidents/${damaged.id}.0/resolve`);
    await http.advance();
    expect([await pings(), await http.count('/instances?has_incident=true')]).toEqual([2, 0]);
  });

  it('cancelling it ends its child, and tells its caller', async () => {
    const { http, damaged } = cases.get('family')!;
    await http.post(`/instances/${damaged.id}/cancel`);
    await http.advance();
    expect(await http.all(`/instances?parent_id=${damaged.id}`)).toMatchObject([
      { state: 'terminated' },
    ]);
    expect(await http.all('/incidents')).toMatchObject([
      { instance_id: damaged.parent_id, code: 'CALL_CANCELLED' },
    ]);
  });

  it.each(Object.keys(SNAPSHOT_DAMAGE))('a %s snapshot is replaced by replay', async (name) => {
    const { http, damaged } = cases.get(name)!;
    await http.advance('PT2H');
    expect(await http.all('/instances')).toMatchObject([
      { state: 'completed', variables: damaged.variables },
      { state: 'completed' },
    ]);
    const [{ state }] = await sql(system.databaseUrl, 'SELECT state FROM snapshots WHERE id = $1', [
      damaged.id,
    ]);
    expect(JSON.parse(state)).toMatchObject({ status: 'completed' });
  });
});

it('an instance that keeps ending its process gets an incident, and others go on', async () => {
  const system = await startSystem();
  onTestFinished(() => system.stop());
  const { http, databaseUrl } = system;
  await http.deploy(order);
  const [heavy, light] = [await http.start('order'), await http.start('order')];
  // Within the limits, and far more than the heap of the next process.
  for (const name of times(12, (n) => `v${n}`)) {
    // With one wide character, each character of the text takes two bytes in memory.
    const variables = { [name]: `€${'x'.repeat(4_000_000)}` };
    await http.post(`/instances/${heavy.id}/variables`, { variables });
  }
  const [server] = system.servers;
  await server!.stop();
  await sql(databaseUrl, "UPDATE timers SET due_at = 0 WHERE id LIKE $1 || '.%'", [heavy.id]);

  const env = { MILLRACE_DATABASE: databaseUrl, NODE_OPTIONS: '--max-old-space-size=100' };
  const small = new Server(server!.args, env);
  onTestFinished(() => void small.stop('SIGKILL'));
  let starts = 0;
  await eventually(async () => {
    if (!small.child || small.child.exitCode !== null || small.child.signalCode !== null) {
      starts++;
      await small.start();
    }
    expect(small.log).toContain('PROCESSING_FAILED');
  }, 200_000);
  expect(await http.all('/incidents')).toMatchObject([
    { instance_id: heavy.id, code: 'PROCESSING_FAILED' },
  ]);
  expect(small.log).toContain('heap out of memory');
  expect(starts).toBeLessThanOrEqual(4);
  expect(await http.activate('work', 'w')).toMatchObject([{ instance_id: light.id }]);

  // With room for it, it is cancelled in the usual way.
  await small.stop();
  await server!.start();
  const cancelled = await http.post(`/instances/${heavy.id}/cancel`);
  expect([cancelled.state, cancelled.quarantined]).toEqual(['cancelled', undefined]);
  expect(await millrace(['replay', '--verify', '--database', databaseUrl])).toMatchObject({
    code: 0,
  });
}, 300_000);
