import { randomUUID } from 'node:crypto';
import { verify } from '@millrace/audit';
import { createLog } from '@millrace/platform';
import { Database } from '@millrace/store';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { sql, startSystem, type System } from '../support/system';
import { loseRecord, replaceRecord, tamper } from '../support/tamper';

const threeJobs = m.straight('p', m.job('a'), m.job('b'), m.job('c'));

describe('millrace replay --salvage, beside a running server', () => {
  let system: System;
  let url: string;
  let database: Database;

  // The owner of the tables is no superuser, as on a managed PostgreSQL.
  beforeAll(async () => {
    const name = `owner_${randomUUID().replaceAll('-', '')}`;
    await sql(inject('postgresUrl'), `CREATE ROLE ${name} LOGIN PASSWORD '${name}'`);
    await sql(inject('postgresUrl'), `CREATE DATABASE ${name} OWNER ${name}`);
    const address = new URL(inject('postgresUrl'));
    url = Object.assign(address, { username: name, password: name, pathname: name }).href;
    system = await startSystem({ databaseUrl: url });
    database = await Database.open({ url }, createLog('silent'));
  });

  afterAll(async () => {
    await database?.close();
    await system?.stop();
  });

  async function salvage(...args: string[]) {
    const run = await millrace(['replay', '--salvage', ...args, '--json', '--database', url]);
    expect(run).toMatchObject({ code: 0, stderr: '' });
    return JSON.parse(run.stdout).streams;
  }

  async function expectSoundStore() {
    const { findings } = await verify(database);
    expect(findings.filter((finding) => finding.in !== 'information')).toEqual([]);
  }

  async function work(http: Http, ...topics: string[]) {
    for (const topic of topics) {
      const jobs = await http.activate(topic, 'w');
      expect(jobs, topic).toHaveLength(1);
      await http.post(`/jobs/${jobs[0].id}/complete`, { worker_id: 'w' });
      await http.advance();
    }
  }

  /** An instance with the records 1-5, 6-8 and 9-11, which waits at the job `c`. */
  async function atThirdJob(): Promise<{ http: Http; id: string }> {
    const http = await system.http.sandboxWith(threeJobs);
    const { id } = await http.start('p');
    await work(http, 'a', 'b');
    return { http, id };
  }

  /** The first version of each record, or of each that is set aside. */
  async function versions(id: string, table = 'log'): Promise<number[]> {
    const text = `SELECT first_version FROM ${table} WHERE stream_id = $1 ORDER BY 1`;
    return (await sql(url, text, [id])).map((row) => row.first_version);
  }

  async function loseFrom(id: string, record: number) {
    const first = (await versions(id))[record];
    await tamper(url, `DELETE FROM log WHERE stream_id = '${id}' AND first_version >= ${first}`);
  }

  async function restart() {
    await system.servers[0].stop('SIGKILL');
    await system.servers[0].start();
  }

  const damages = [
    { name: 'a gap', damage: (id) => loseRecord(url, id, 6), kept: 5, aside: [9] },
    {
      name: 'a fork',
      damage: (id) => replaceRecord(url, id, 6, { actor: 'other' }),
      kept: 8,
      aside: [9],
    },
    {
      name: 'a changed record',
      damage: (id) =>
        tamper(url, `UPDATE log SET at = 1 WHERE stream_id = '${id}' AND first_version = 6`),
      kept: 5,
      aside: [6, 9],
    },
    { name: 'a lost last record', damage: (id) => loseRecord(url, id, 9), kept: 8, aside: [] },
    {
      name: 'an unknown event',
      damage: (id) => replaceRecord(url, id, 9, { events: '[{"type":"Unheard","v":1}]' }),
      kept: 8,
      aside: [9],
    },
  ];

  it('keeps the sound part of each kind of damage, and the instances can be finished', async () => {
    const cases = [];
    for (const each of damages) cases.push({ ...each, ...(await atThirdJob()) });
    const healthy = await atThirdJob();
    for (const { id, damage } of cases) await damage(id);
    expect(await versions(cases[0].id)).toEqual([1, 9]);
    await restart();
    // The first is found by the server and set aside. The others are found by the salvage alone.
    await cases[0].http.send('POST', `/instances/${cases[0].id}/suspend`);
    expect(await cases[0].http.all('/incidents')).toMatchObject([{ code: 'HISTORY_UNREADABLE' }]);

    const planned = await salvage('--dry-run');
    expect(await versions(cases[0].id)).toEqual([1, 9]);
    const done = await salvage();

    expect(done).toEqual(planned);
    expect(done).toMatchObject(
      cases.map(({ id, kept, aside }) => ({
        stream_id: id,
        outcome: 'salvaged',
        kept_version: kept,
        former_version: 11,
        records_set_aside: aside.length,
      })),
    );
    expect(done[2].notes).toContain('The records that are set aside had completed: a, b.');
    await expectSoundStore();
    for (const { name, http, id, kept, aside } of cases) {
      expect(await versions(id, 'salvaged_log'), name).toEqual(aside);
      expect(await http.get(`/instances/${id}`), name).toMatchObject({
        version: kept,
        incidents: [],
      });
      await work(http, ...(kept === 5 ? ['a', 'b', 'c'] : ['b', 'c']));
      expect((await http.get(`/instances/${id}`)).state, name).toBe('completed');
      expect((await http.get('/processes/p/statistics')).elements, name).toContainEqual(
        expect.objectContaining({ element_id: 'b', active: 0, completed: 1 }),
      );
    }
    await work(healthy.http, 'c');
    await expectSoundStore();
    await expect(sql(url, 'DELETE FROM log')).rejects.toThrow('append-only');
  });

  it('salvages one instance whose longer state the server has cached, and says what it did', async () => {
    const { http, id } = await atThirdJob();
    await loseRecord(url, id, 6);

    const { stdout } = await millrace(['replay', '--salvage', id, '--database', url]);

    expect(stdout).toContain('Kept: versions 1 to 5, of 11.');
    expect(stdout).toContain('Set aside: 1 record, in the table salvaged_log.');
    expect(stdout).toContain('It has open jobs at: a.');
    expect((await http.get(`/instances/${id}`)).waiting_at).toEqual(['a']);
    await work(http, 'a', 'b', 'c');
    expect(await salvage(id)).toEqual([]);
    await expectSoundStore();
  });

  it('asks again for answers that were lost, and sends again at reused versions', async () => {
    const http = await system.http.sandboxWith(
      m.sizeTable(),
      m.straight('decides', m.decide('kind', 'size'), m.job('after_decision')),
      m.straight('child', m.job('inner')),
      m.straight('calls', m.call('sub', 'child'), m.job('after_call')),
      m.straight(
        'sends',
        m.job('before'),
        m.throwing('tell', m.signal('Go')),
        m.throwing('write', m.message('Note')),
        m.job('after_sending'),
      ),
      m.model('hears', m.line(m.start(m.signal('Go')), m.end())),
      m.model('reads', m.line(m.start(m.message('Note')), m.end())),
    );
    const ids = [];
    for (const key of ['decides', 'calls', 'sends']) {
      ids.push((await http.start(key, { amount: 1 })).id);
    }
    await http.advance();
    await work(http, 'inner', 'before');
    for (const id of ids) await loseFrom(id, 1);

    await salvage();
    await http.advance();

    await work(http, 'after_decision', 'after_call', 'before', 'after_sending');
    expect((await http.get(`/instances/${ids[0]}`)).variables.kind).toBe('small');
    expect(await http.count('/instances?process_key=child')).toBe(1);
    expect(await http.count('/instances?process_key=hears')).toBe(2);
    expect(await http.count('/instances?process_key=reads')).toBe(2);
    expect(await http.count('/instances?state=active')).toBe(0);
    await expectSoundStore();
  });

  it('continues postponed work whose next slice was lost', async () => {
    const each = `<multiInstanceLoopCharacteristics>
      <loopCardinality>4000</loopCardinality></multiInstanceLoopCharacteristics>`;
    const http = await system.http.sandboxWith(m.straight('p', `<task id="t">${each}</task>`));
    const { id } = await http.start('p');
    await http.advance();
    await loseFrom(id, 1);

    expect((await salvage(id))[0].notes).toContain('Its postponed work continues.');
    await http.advance();

    expect((await http.get(`/instances/${id}`)).state).toBe('completed');
    await expectSoundStore();
  });

  it('terminates a child that only the removed records had called', async () => {
    const http = await system.http.sandboxWith(
      m.straight('child', m.job('inner')),
      m.straight('p', m.job('a'), m.call('sub', 'child')),
    );
    const { id } = await http.start('p');
    await work(http, 'a');
    await loseFrom(id, 1);

    await salvage(id);
    await http.advance();
    await work(http, 'a', 'inner');

    const children = await http.all(`/instances?parent_id=${id}`);
    expect(children.map((child) => child.state)).toEqual(['terminated', 'completed']);
    expect((await http.get(`/instances/${id}`)).state).toBe('completed');
  });

  it('revives no instance that was cancelled or has no sound record', async () => {
    const [inQuarantine, byEvent, empty] = [
      await atThirdJob(),
      await atThirdJob(),
      await atThirdJob(),
    ];
    const http = await system.http.sandboxWith(threeJobs, m.straight('outer', m.call('sub', 'p')));
    const caller = await http.start('outer');
    await http.advance();
    const called = { http, id: (await http.all(`/instances?parent_id=${caller.id}`))[0].id };
    await byEvent.http.post(`/instances/${byEvent.id}/cancel`);
    for (const { id } of [inQuarantine, byEvent]) await loseRecord(url, id, 6);
    for (const { id } of [empty, called]) await loseRecord(url, id, 1);
    await restart();
    await inQuarantine.http.post(`/instances/${inQuarantine.id}/cancel`);

    const done = await salvage();
    await http.advance();

    expect(done.map((stream) => [stream.outcome, stream.kept_version])).toEqual([
      ['closed', 5],
      ['closed', 5],
      ['closed', 0],
      ['closed', 0],
    ]);
    for (const { http, id } of [inQuarantine, byEvent, empty, called]) {
      expect((await http.get(`/instances/${id}`)).state).toBe('cancelled');
      expect(await http.all('/jobs')).toEqual([]);
      const { elements } = await http.get('/processes/p/statistics');
      expect(elements.filter((element) => element.active !== 0)).toEqual([]);
    }
    expect(await http.all('/incidents')).toMatchObject([{ code: 'CALL_CANCELLED' }]);
    expect(await millrace(['replay', '--verify', '--database', url])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`${inQuarantine.id}: It was cancelled in quarantine`),
    });
  });

  it('salvages a cluster, whose job can then be done', async () => {
    const rule = 'name="thresholdRule" threshold="2" timeout="PT1H"';
    const http = await system.http.sandboxWith(m.straight('p', m.job('ship', m.batched(2, rule))));
    for (let n = 0; n < 2; n++) await http.start('p', { group: 1 });
    await http.advance();
    const [job] = await http.activate('ship', 'w');
    await http.post(`/jobs/${job.id}/fail`, { worker_id: 'w', retries: 2 });
    await loseFrom(job.batch.id, (await versions(job.batch.id)).length - 1);

    expect(await salvage()).toMatchObject([{ stream_id: job.batch.id, outcome: 'salvaged' }]);

    await work(http, 'ship');
    expect(await http.count('/instances?state=completed')).toBe(2);
    await expectSoundStore();
  });

  it('loses no command of other instances that runs at the same time', async () => {
    const { id } = await atThirdJob();
    await loseRecord(url, id, 6);
    const http = await system.http.sandboxWith(threeJobs);
    let isSalvaging = true;
    let started = 0;

    const salvaging = salvage().finally(() => (isSalvaging = false));
    while (isSalvaging) {
      await http.start('p');
      started++;
    }

    expect(await salvaging).toHaveLength(1);
    expect(await http.count('/jobs')).toBe(started);
    await expectSoundStore();
  });

  it('refuses an id that the store does not have', async () => {
    expect(await millrace(['replay', '--salvage', 'nobody', '--database', url])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no instance or batch nobody'),
    });
  });
});
