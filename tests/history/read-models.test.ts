import { readFileSync } from 'node:fs';
import { hashOf } from '@millrace/store';
import pg from 'pg';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { type Body, NOW } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { createDatabase, sql, startSystem, useSystem } from '../support/system';
import { loseRecord } from '../support/tamper';
import { search, startMany, tablesWith, verifyStore, where } from './support';

const START = Date.parse(NOW);
const HOUR = 3_600_000;

describe('the read models', () => {
  // The small heap makes pages and caches small.
  const system = useSystem({ env: { NODE_OPTIONS: '--max-old-space-size=256' } });
  const rows = async (text: string, values?: unknown[]) =>
    (await sql(system.databaseUrl, `SELECT to_json(row) FROM (${text}) AS row`, values)).map(
      (row) => row.to_json,
    );
  const store = (...flags: string[]) =>
    millrace(['replay', ...flags, '--database', system.databaseUrl]);

  it('keep ended elements, jobs, tasks and incidents', async () => {
    const http = await system.http.sandboxWith(
      m.straight('p', m.job('work'), m.userTask('approve'), m.job('last')),
    );
    const { id } = await http.start('p');
    const first = async (list: string) => (await http.all(list))[0].id;
    await http.post(`/jobs/${await first('/jobs')}/fail`, { retries: 0, error_message: 'Down \0' });
    await http.advance('PT1H');
    await http.post(`/incidents/${await first('/incidents')}/resolve`);
    await http.post(`/jobs/${await first('/jobs')}/complete`, { worker_id: 'w' });
    await search(http, { element_id: 'approve' });
    await http.advance('PT1H');
    await http.post(`/tasks/${await first('/tasks')}/claim`, { assignee: 'ann' });
    await http.advance('PT1H');
    const task = await first('/tasks');
    await http.post(`/tasks/${task}/complete`);
    await search(http, { element_id: 'last' });
    const elements = () =>
      rows('SELECT * FROM history_elements WHERE instance_id = $1 ORDER BY token', [id]);
    expect((await elements()).at(-1)).toMatchObject({
      element_id: 'last',
      outcome: 'active',
      ended_at: null,
    });
    await http.post(`/instances/${id}/cancel`);
    await search(http, { element_id: 'last' });

    expect(await elements()).toMatchObject([
      { element_id: 'start', outcome: 'completed' },
      { element_id: 'work', started_at: START, ended_at: START + HOUR, outcome: 'completed' },
      { element_id: 'approve', started_at: START + HOUR, ended_at: START + 3 * HOUR },
      { element_id: 'last', outcome: 'cancelled' },
    ]);
    const work = (view: string) =>
      rows(`SELECT * FROM ${view} WHERE stream_id = $1 ORDER BY id`, [id]);
    expect(await work('history_jobs')).toMatchObject([
      { topic: 'work', outcome: 'failed', retries: 0 },
      { topic: 'work', outcome: 'completed', ended_by: expect.stringContaining('worker:w') },
      { topic: 'last', outcome: 'cancelled' },
    ]);
    expect(await work('history_tasks')).toMatchObject([
      {
        id: task,
        assignee: 'ann',
        created_at: START + HOUR,
        assigned_at: START + 2 * HOUR,
        outcome: 'completed',
      },
    ]);
    expect(await work('history_incidents')).toMatchObject([
      { message: expect.stringContaining('Down'), ended_at: START + HOUR, outcome: 'completed' },
    ]);
  });

  it('agree with the statistics for a large instance, and are the same after a rebuild', async () => {
    const fork = (from: string, to: string) =>
      `<sequenceFlow id="${from}_${to}" sourceRef="${from}" targetRef="${to}"/>`;
    const body = m.line(
      m.start('', 'in'),
      '<parallelGateway id="fork"/>',
      '<task id="a"/>',
      '<parallelGateway id="join"/>',
      m.end('out'),
    );
    const each = `<subProcess id="each">${m.forEach()}${body}<task id="b"/>${fork('fork', 'b')}${fork('b', 'join')}</subProcess>`;
    const http = await system.http.sandboxWith(m.straight('p', each, m.job('work')));
    const { id } = await http.start('p', { items: times(2000, (n) => n), small: 1 });
    await http.advance();
    expect(await search(http, { element_id: 'work' })).toEqual([id]);
    await http.post(`/instances/${id}/variables`, { variables: { small: 2 } });
    expect(await search(http, where('small', 'eq', 2))).toEqual([id]);

    const counted = await rows(
      `SELECT element_id, count(*) FILTER (WHERE outcome = 'completed') AS completed,
         count(*) FILTER (WHERE outcome = 'active') AS active
       FROM history_elements WHERE instance_id = $1 GROUP BY 1`,
      [id],
    );
    const { elements } = await http.get('/processes/p/statistics');
    expect(counted).toHaveLength(9);
    expect(elements).toEqual(
      expect.arrayContaining(counted.map((row) => expect.objectContaining(row))),
    );

    const contents = () =>
      Promise.all(
        ['streams', 'parts', 'variables'].map((table) =>
          rows(`SELECT * FROM history_${table} WHERE id = $1 ORDER BY 1, 2`, [id]),
        ),
      );
    const before = await contents();
    await store('--rebuild-history');
    expect(await search(http, where('items', 'contains', 1999))).toEqual([id]);
    expect(await contents()).toEqual(before);
  });

  it('do not wait for an open transaction, and miss no record that commits late', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    const late = await http.start('p', { name: 'late' });
    const client = new pg.Client({ connectionString: system.databaseUrl });
    await client.connect();
    onTestFinished(() => client.end());
    await search(http, where('name', 'eq', 'late'));
    // This transaction takes a log position, and commits after a later one, as a slow commit does.
    const { version } = await http.get(`/instances/${late.id}`);
    await client.query('BEGIN; SELECT pg_current_xact_id()');
    const [{ position }] = (
      await client.query("SELECT nextval(pg_get_serial_sequence('log', 'position')) AS position")
    ).rows;
    const early = await http.start('p', { name: 'early' });
    expect(await search(http, where('name', 'eq', 'early'))).toEqual([early.id]);

    const events = JSON.stringify([{ type: 'VariablesSet', v: 1, variables: { name: 'changed' } }]);
    const [previous] = await rows('SELECT * FROM log WHERE stream_id = $1', [late.id]);
    const record = {
      ...previous,
      position,
      first_version: version + 1,
      last_version: version + 1,
      events,
    };
    record.hash = hashOf(record, previous.hash);
    const columns = Object.keys(record);
    await client.query(
      `INSERT INTO log (${columns.join()}) VALUES (${columns.map((_, n) => `$${n + 1}`).join()})`,
      Object.values(record),
    );
    await client.query('COMMIT');
    expect(await search(http, where('name', 'eq', 'changed'))).toEqual([late.id]);
  });

  it('do not get back the values of an instance that is erased while it is being read', async () => {
    const http = await system.http.sandboxWith(m.straight('p'));
    await search(http, where('name', 'eq', ''));
    const client = new pg.Client({ connectionString: system.databaseUrl });
    await client.connect();
    onTestFinished(() => client.end());
    const waiting = (count: number) =>
      eventually(async () => {
        const text =
          "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()";
        expect((await rows(text)).length).toBeGreaterThanOrEqual(count);
      });
    // The erasure and then the projector queue for this lock, so the projector reads before the
    // erasure commits, and writes after it.
    const { id } = await http.start('p', { name: 'In a race' });
    await client.query('BEGIN; SELECT FROM history_cursor FOR UPDATE');
    const erasing = http.post(`/instances/${id}/erase`);
    await waiting(1);
    const searching = search(http, where('name', 'eq', 'In a race'));
    await waiting(2);
    await client.query('COMMIT');

    await erasing;
    expect(await searching).toEqual([]);
    expect(await tablesWith(system.databaseUrl, 'In a race')).toEqual([]);
  });

  it('go on beside a damaged stream, and follow its salvage', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    const [damaged, sound] = await startMany(http, 'p', 2, () => ({ step: 0 }));
    const { version } = await http.get(`/instances/${damaged}`);
    for (const step of [1, 2]) {
      for (const id of [damaged, sound]) {
        await http.post(`/instances/${id}/variables`, { variables: { step } });
      }
    }
    expect(await search(http, where('step', 'eq', 2))).toEqual([damaged, sound]);
    await loseRecord(system.databaseUrl, damaged!, version + 1);
    await store('--rebuild-history');
    expect(await search(http, where('step', 'eq', 2))).toEqual([sound]);
    expect(system.servers[0]!.log).toMatch(
      new RegExp(`${damaged}.*out of date in the read models`),
    );
    expect(await search(http, { process_key: 'p' })).toEqual([damaged, sound]);

    await store('--salvage', damaged!);
    expect(await search(http, where('step', 'eq', 0))).toEqual([damaged]);
  });
});

it('fills the read models for a store of 0.1.0, and works without them when the service is left out', async () => {
  const databaseUrl = await createDatabase();
  await sql(databaseUrl, readFileSync('tests/fixtures/0.1.0/dump.sql', 'utf8'));
  const without = await startSystem({ databaseUrl, env: { MILLRACE_NO_HISTORY: 'true' } });
  onTestFinished(() => without.stop());
  const org = { org: 'kept' };
  const started = await without.http.with(org).start('order', { amount: 5 });
  const { status, body } = await without.http.with(org).send('POST', '/instances/search', {});
  expect([status, body.detail]).toEqual([503, expect.stringContaining('millrace serve history')]);
  await without.stop();

  const system = await startSystem({ databaseUrl });
  onTestFinished(() => system.stop());
  const http = system.http.with(org);
  const expected = (await http.all('/instances')).filter(
    (each: Body) => each.variables.amount === 5,
  );
  expect(expected.length).toBeGreaterThan(10);
  expect(expected.at(-1).id).toBe(started.id);
  expect(await search(http, where('amount', 'eq', 5))).toEqual(expected.map(({ id }) => id));

  // 0.1.0 kept whole evaluations in its idempotency records.
  const padded = expected.filter((each) => each.variables.padding);
  const [root] = padded;
  await http.send('POST', `/instances/${root.id}/cancel`);
  await http.advance();
  expect(await tablesWith(databaseUrl, 'For a snapshot.')).toContain('receipts');
  expect(await http.post(`/instances/${root.id}/erase`)).toMatchObject({
    erased: expect.arrayContaining([root.id]),
  });
  expect(await tablesWith(databaseUrl, 'For a snapshot.')).toEqual([]);
  expect(await verifyStore(databaseUrl)).toMatchObject({ code: 0 });
});

it('answers from the database as it is after a restore that lost commits', async () => {
  const databaseUrl = await createDatabase();
  const first = await startSystem({ databaseUrl });
  await first.http.deploy(m.straight('p', m.job('work')));
  const { id } = await first.http.start('p', { step: 'backed up' });
  await first.stop();
  const admin = inject('postgresUrl');
  const nameOf = (url: string) => new URL(url).pathname.slice(1);
  const disconnect = `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${nameOf(databaseUrl)}'`;
  await sql(admin, disconnect);
  const backup = await createDatabase(databaseUrl);

  const { http, stop } = await startSystem({ databaseUrl });
  onTestFinished(stop);
  await http.post(`/instances/${id}/variables`, { variables: { step: 'lost', only: 'lost' } });
  expect(await search(http, where('step', 'eq', 'lost'))).toEqual([id]);
  await sql(admin, `DROP DATABASE ${nameOf(databaseUrl)} WITH (FORCE)`);
  await sql(admin, `ALTER DATABASE ${nameOf(backup)} RENAME TO ${nameOf(databaseUrl)}`);

  // The new record has the version and the position of the lost one.
  await eventually(() => http.post(`/instances/${id}/variables`, { variables: { step: 'again' } }));
  expect(await eventually(() => search(http, where('step', 'eq', 'again')))).toEqual([id]);
  expect(await search(http, where('only', 'eq', 'lost'))).toEqual([]);
});
