import { describe, expect, it } from 'vitest';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { sql, useSystem } from '../support/system';

/** The chaos test fails over between real servers. Here the rows go back under one connection. */
describe('when the database has lost its last commits', () => {
  const system = useSystem();

  /** Gives a function that takes every table back to its present rows. */
  async function backUp() {
    const found = await sql(
      system.databaseUrl,
      "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
    );
    const tables = found.map((row) => row.tablename);
    const copies = tables.map((name) => `CREATE TABLE backup.${name} AS TABLE public.${name};`);
    await sql(
      system.databaseUrl,
      `DROP SCHEMA IF EXISTS backup CASCADE; CREATE SCHEMA backup; ${copies.join('')}`,
    );
    const restores = tables.map(
      (name) => `DELETE FROM public.${name}; INSERT INTO public.${name} TABLE backup.${name};`,
    );
    return () =>
      sql(system.databaseUrl, `SET session_replication_role = replica; ${restores.join('')}`);
  }

  const verify = () => millrace(['replay', '--verify', '--database', system.databaseUrl]);
  const steps = m.straight('p', m.job('first'), m.job('second'));

  it('a job of the lost commits is not found, and the earlier one can be done again', async () => {
    const http = await system.http.sandboxWith(steps);
    const { id } = await http.start('p');
    const [first] = await http.all('/jobs');
    const restore = await backUp();
    await http.post(`/jobs/${first.id}/complete`);
    const [second] = await http.all('/jobs');
    await restore();

    expect((await http.send('POST', `/jobs/${second.id}/complete`)).status).toBe(404);
    expect(await http.get(`/instances/${id}`)).toMatchObject({ waiting_at: ['first'] });
    await http.post(`/jobs/${first.id}/complete`);
    await http.post(`/jobs/${second.id}/complete`);
    expect(await http.get(`/instances/${id}`)).toMatchObject({ state: 'completed' });
    expect(await verify()).toMatchObject({ code: 0 });
  });

  it('workers and readers see what it holds, also of an instance that had ended', async () => {
    const http = await system.http.sandboxWith(steps);
    const [changed, ended] = [await http.start('p', { n: 1 }), await http.start('p', { n: 2 })];
    const restore = await backUp();
    await http.post(`/instances/${changed.id}/variables`, { variables: { n: 'lost' } });
    await http.post(`/instances/${ended.id}/cancel`);
    const lost = await http.start('p');
    await restore();

    expect(await http.get(`/instances/${ended.id}`)).toEqual(ended);
    const jobs = await http.activate('first', 'w');
    expect(jobs.map((job) => job.variables.n)).toEqual([1, 2]);
    expect((await http.send('GET', `/instances/${lost.id}`)).status).toBe(404);
  });

  it('a lost definition starts nothing', async () => {
    const http = await system.http.sandbox();
    const restore = await backUp();
    const [{ id }] = (await http.deploy(steps)).processes;
    await http.post('/instances', { definition_id: id });
    await restore();

    expect((await http.send('POST', '/instances', { definition_id: id })).status).toBe(404);
  });
});
