import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import type { Body } from '../support/http';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { sql, transports, useSystem } from '../support/system';
import { ended, operate, search, startMany, verifyStore, where } from './support';

const order = m.straight('order', m.job('check'), m.job('ship'));
const all = { process_key: 'order' };

describe('an operation', () => {
  const system = useSharedSystem();

  it('does each action to the instances that its filter selects', async () => {
    const http = await system.http.sandboxWith(order);
    const ids = await startMany(http, 'order', 6);
    const some = where('n', 'gte', 2);
    const done = { state: 'completed', total: 4, succeeded: 4, failed: 0 };

    const dry = await http.send('POST', '/operations', {
      action: 'cancel',
      filter: some,
      dry_run: true,
    });
    expect([dry.status, dry.body]).toEqual([200, { total: 4 }]);
    const accepted = await http.send('POST', '/operations', { action: 'suspend', filter: some });
    expect([accepted.status, accepted.body]).toEqual([202, { id: expect.any(String), total: 4 }]);
    expect(await ended(http, accepted.body.id)).toMatchObject({ action: 'suspend', ...done });
    expect(await search(http, { state: 'suspended' })).toEqual(ids.slice(2));
    expect(await operate(http, 'resume', { state: 'suspended' })).toMatchObject(done);
    expect(await operate(http, 'set_variables', some, { variables: { ok: 1 } })).toMatchObject(
      done,
    );
    const move = { terminate: [{ element_id: 'check' }], activate: [{ element_id: 'ship' }] };
    expect(await operate(http, 'modify', where('ok', 'eq', 1), move)).toMatchObject(done);
    await http.deploy(m.straight('order', m.job('check'), m.job('ship'), m.job('bill')));
    const { id: definition_id } = await http.get('/processes/order');
    expect(await operate(http, 'migrate', { element_id: 'ship' }, { definition_id })).toMatchObject(
      done,
    );
    const cancelled = await operate(http, 'cancel', { definition_id });
    const events = await http.all(`/instances/${ids[2]}/events`);
    expect(events.at(-1).actor).toContain(`/operation:${cancelled.id}`);
    expect(await operate(http, 'erase', { state: 'cancelled' })).toMatchObject(done);

    expect(await search(http, {})).toEqual(ids.slice(0, 2));
    expect(await http.count('/operations?state=completed')).toBe(7);
  });

  it('keeps the warnings of a migration apart from its failures', async () => {
    const waiting = (duration) =>
      m.straight('nap', m.catching('wait', m.timer('Duration', duration)));
    const http = await system.http.sandboxWith(waiting('P1D'));
    const [ended, running] = await startMany(http, 'nap', 2);
    await http.post(`/instances/${ended}/cancel`);
    const { processes } = await http.deploy(waiting('P2D'));
    const { id, ...counts } = await operate(
      http,
      'migrate',
      { process_key: 'nap' },
      { definition_id: processes[0].id },
    );

    expect(counts).toMatchObject({ succeeded: 1, failed: 1, warned: 1 });
    expect(await http.all(`/operations/${id}/failures`)).toMatchObject([{ instance_id: ended }]);
    expect(await http.all(`/operations/${id}/failures?kind=warning`)).toEqual([
      { instance_id: running, code: 'WARNING', message: expect.stringContaining('"wait"') },
    ]);
  });

  it('lists the instances that refuse, and changes the others', async () => {
    const http = await system.http.sandboxWith(order);
    const ids = await startMany(http, 'order', 5);
    for (const id of ids.slice(0, 3)) await http.post(`/instances/${id}/cancel`);
    const { id, ...counts } = await operate(http, 'set_variables', all, { variables: { a: 1 } });
    expect(counts).toMatchObject({ state: 'completed', total: 5, succeeded: 2, failed: 3 });

    const page = await http.get(`/operations/${id}/failures?limit=2`);
    const rest = await http.get(`/operations/${id}/failures?cursor=${page.next_cursor}`);
    expect([...page.items, ...rest.items]).toEqual(
      ids.slice(0, 3).map((instance_id) => ({
        instance_id,
        code: 'INSTANCE_ENDED',
        message: expect.any(String),
      })),
    );
  });

  it('resolves the incidents that were open when it was accepted, each once', async () => {
    const http = await system.http.sandboxWith(
      m.sizeTable(),
      m.straight('order', m.containing(m.job('pack'), m.forEach()), m.decide('kind', 'size')),
    );
    await startMany(http, 'order', 3, () => ({ items: [1, 2], amount: 5000 }));
    for (const { id } of (await http.all('/jobs')).slice(0, 4)) {
      await http.post(`/jobs/${id}/fail`, { retries: 0 });
    }
    expect(await operate(http, 'resolve', all)).toMatchObject({ succeeded: 2, failed: 1 });
    expect(await http.count('/incidents')).toBe(0);

    for (const { id } of await http.all('/jobs')) await http.post(`/jobs/${id}/complete`);
    await http.advance();
    const [group] = (await http.get('/incidents/groups')).items;
    const filter = { incident_code: group.code, element_id: group.element_id };
    expect(await operate(http, 'resolve', filter)).toMatchObject({ succeeded: 3, failed: 0 });
    await http.advance();
    expect(await http.count('/incidents')).toBe(3);
    expect(await http.count('/evaluations')).toBe(6);
  });

  it('is accepted once for one Idempotency-Key, and is complete at once without instances', async () => {
    const http = await system.http.sandbox();
    const send = () =>
      http.send(
        'POST',
        '/operations',
        { action: 'cancel', filter: all },
        { 'idempotency-key': 'k' },
      );
    expect((await send()).body).toEqual((await send()).body);
    expect(await http.all('/operations')).toMatchObject([{ state: 'completed', total: 0 }]);
  });

  it.each([
    [{ action: 'cancel', filter: {} }, 400],
    [{ action: 'cancel', filter: { variables: [] } }, 400],
    [{ action: 'cancel' }, 400],
    [{ action: 'cancel', filter: all, parameters: { reson: 'x' } }, 400],
    [{ action: 'set_variables', filter: all }, 400],
    [{ action: 'migrate', filter: all, parameters: { definition_id: 'x', dry_run: true } }, 400],
    [{ action: 'migrate', filter: all, parameters: { definition_id: 'x' } }, 404],
  ])('refuses %j', async (body, status) => {
    const http = await system.http.sandbox();
    expect((await http.send('POST', '/operations', body)).status).toBe(status);
    expect(await http.count('/operations')).toBe(0);
  });

  it('lets a small one pass a large one, and stops when it is cancelled', async () => {
    const http = await system.http.sandboxWith(order);
    const ids = await startMany(http, 'order', 600);
    // Large variables make the parts small, so the operation has many.
    const parameters = { variables: { flag: true, padding: 'x'.repeat(1_000_000) } };
    const large = await http.post('/operations', {
      action: 'set_variables',
      filter: all,
      parameters,
    });
    expect(await operate(http, 'suspend', { ids: [ids.at(-1)] })).toMatchObject({ succeeded: 1 });

    const { state, succeeded, ended_at } = await http.post(`/operations/${large.id}/cancel`);
    expect([state, ended_at]).toEqual(['cancelled', expect.any(String)]);
    expect(succeeded).toBeLessThan(600);
    const changed = await http.post('/instances/search', {
      filter: where('flag', 'eq', true),
      limit: 1,
    });
    expect(changed.total).toBe(succeeded);
  });
});

describe.runIf(transports.includes('nats'))('with two replicas', () => {
  const system = useSystem({ transport: 'nats', layout: [['instances'], ['instances']] });

  it('an operation survives the loss of both, and changes each instance exactly once', async () => {
    const { http, databaseUrl } = system;
    await http.deploy(order);
    await startMany(http, 'order', 2000);
    // The trigger stops the counting of the second part, after its instances have been changed.
    await sql(
      databaseUrl,
      `CREATE TRIGGER stop BEFORE UPDATE ON operations FOR EACH ROW
       WHEN (new.succeeded > 250) EXECUTE FUNCTION refuse_change()`,
    );
    const move = { activate: [{ element_id: 'ship' }] };
    const { id } = await http.post('/operations', {
      action: 'modify',
      filter: all,
      parameters: move,
    });
    await eventually(async () => expect(await http.count('/jobs?topic=ship')).toBe(500));
    await http.start('order');
    const replicas = system.servers.slice(1);
    await Promise.all(replicas.map((server) => server.stop('SIGKILL')));
    await sql(databaseUrl, 'DROP TRIGGER stop ON operations');
    await Promise.all(replicas.map((server) => server.start()));

    expect(await ended(http, id)).toMatchObject({ total: 2000, succeeded: 2000, failed: 0 });
    const jobs = await http.all('/jobs?topic=ship');
    expect([jobs.length, new Set(jobs.map((job: Body) => job.instance_id)).size]).toEqual([
      2000, 2000,
    ]);
    const atShip = await http.post('/instances/search', {
      filter: { element_id: 'ship' },
      limit: 1,
    });
    expect(atShip.total).toBe(2000);
    expect(await verifyStore(databaseUrl)).toMatchObject({ code: 0 });
  });
});
