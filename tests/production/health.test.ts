import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../support/eventually';
import { metric, readiness } from '../support/health';
import * as m from '../support/models';
import { createDatabase, sql, startSystem, type System } from '../support/system';
import { TcpProxy } from '../support/tcp-proxy';

describe('a database in trouble', () => {
  let url: string;
  let proxy: TcpProxy;
  let system: System;

  beforeAll(async () => {
    url = await createDatabase();
    proxy = await TcpProxy.start(Number(new URL(url).port));
    const env = { MILLRACE_DATABASE_TIMEOUT: '1' };
    system = await startSystem({ databaseUrl: proxy.urlFor(url), env });
    await system.http.deploy(
      m.straight('quick'),
      m.straight('later', m.catching('wait', m.timer('Duration', 'PT2S'))),
      m.straight('timed', m.catching('wait', m.timer('Duration', 'PT1S'))),
    );
  });
  afterAll(async () => {
    await system.stop();
    await proxy.stop();
  });

  const start = () => system.http.send('POST', '/instances', { process_key: 'quick' });
  const answers = (status: number, words: string, query?: string) =>
    eventually(async () => {
      expect(await readiness(system.url, query)).toEqual({
        status,
        text: expect.stringContaining(words),
      });
    });
  const recovers = async () => {
    await answers(200, '{"status":"ready"}');
    await eventually(async () => expect((await start()).status).toBe(201));
  };
  const completes = (id: string) =>
    eventually(async () => {
      expect(await sql(url, 'SELECT state FROM instances WHERE id = $1', [id])).toEqual([
        { state: 'completed' },
      ]);
    });

  it('fires timers after the open connections have gone silent, and logs it', async () => {
    const { id } = await system.http.start('timed');
    expect(proxy.silence()).toBeGreaterThan(0);

    await completes(id);
    expect(system.servers[0]!.log).toContain('A database connection is silent');
    await recovers();
  });

  it('does not count the timer of a suspended instance as overdue', async () => {
    const { id } = await system.http.start('later');
    await system.http.post(`/instances/${id}/suspend`);
    await completes((await system.http.start('later')).id);

    await eventually(
      async () => expect(await metric(system.url, 'timer_overdue_seconds')).toBe(0),
      5000,
    );
    await system.http.post(`/instances/${id}/cancel`);
  });

  it('is not ready while the database is silent, and its lags grow', async () => {
    proxy.silenceAll();

    await answers(503, 'The database');
    expect((await start()).status).toBe(503);
    for (const lag of ['delivery_lag_seconds', 'timer_overdue_seconds']) {
      await eventually(async () => expect(await metric(system.url, lag)).toBeGreaterThan(3));
    }

    proxy.resume();
    await recovers();
    await eventually(async () => expect(await metric(system.url, 'timer_overdue_seconds')).toBe(0));
  });

  it('is not ready while the database is read-only, and still answers reads', async () => {
    const name = new URL(url).pathname.slice(1);
    const admin = url.replace(name, 'postgres');
    await sql(admin, `ALTER DATABASE ${name} SET default_transaction_read_only = on`);
    proxy.disconnect();

    await answers(503, 'The database is read-only');
    expect(await start()).toMatchObject({
      status: 503,
      text: expect.stringContaining('read-only'),
    });
    expect((await system.http.send('GET', '/instances')).status).toBe(200);

    await sql(admin, `ALTER DATABASE ${name} RESET default_transaction_read_only`);
    await recovers();
  });

  it('is not ready while writes fail as on a full disk, and finds out itself when they work', async () => {
    await sql(
      url,
      `CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
       CREATE TRIGGER no_room BEFORE INSERT ON log EXECUTE FUNCTION no_room();
       CREATE SEQUENCE probes;
       CREATE FUNCTION no_room_for_table() RETURNS event_trigger LANGUAGE plpgsql AS
         $$ BEGIN PERFORM nextval('probes'); RAISE disk_full; END $$;
       CREATE EVENT TRIGGER no_room ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS')
         EXECUTE FUNCTION no_room_for_table()`,
    );

    expect(await start()).toMatchObject({
      status: 503,
      text: expect.stringContaining('disk is full'),
    });
    await eventually(async () => {
      await readiness(system.url);
      expect(await sql(url, 'SELECT is_called FROM probes')).toEqual([{ is_called: true }]);
    });
    expect(await readiness(system.url)).toEqual({
      status: 503,
      text: expect.stringContaining('disk is full'),
    });

    await sql(url, 'DROP EVENT TRIGGER no_room; DROP TRIGGER no_room ON log');
    await recovers();
  });

  it('reports a loop that hangs, and stays in the load balancer', async () => {
    const { id } = await system.http.start('timed');
    const blocker = new pg.Client(url);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query('BEGIN; LOCK TABLE schedules');

    await answers(200, 'Firing timers has been stuck');
    await answers(503, 'Firing timers has been stuck', '?strict');
    await eventually(() => expect(system.servers[0]!.log).toContain('Firing timers hangs'));
    expect(await metric(system.url, 'loop_hangs_total{loop="Firing timers"}')).toBeGreaterThan(0);
    expect(await metric(system.url, 'loop_stalled_seconds{loop="Firing timers"}')).toBeGreaterThan(
      5,
    );
    expect(await metric(system.url, 'timer_overdue_seconds')).toBeGreaterThan(5);

    await blocker.query('ROLLBACK');
    await completes(id);
    await recovers();
  });
});
