import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../support/eventually';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { createDatabase, sql, startSystem, transports } from '../support/system';
import { FIXTURES, releases } from './releases';

const ORG = 'kept';
const LISTS = [
  '/processes',
  '/decisions',
  '/instances',
  '/jobs',
  '/tasks',
  '/incidents',
  '/batches',
  '/evaluations',
  '/keys',
];

const order = m.straight(
  'order',
  m.decide('kind', 'size'),
  m.job('work'),
  m.userTask('approve'),
  m.catching('paid', m.message('Paid')),
  m.catching('pause', m.timer('Duration', 'PT1H')),
  m.call('delegate', 'child'),
  m.job('ship', m.batched(9, 'name="thresholdRule" threshold="9" timeout="PT1H"')),
);
const nightly = m.model('nightly', m.line(m.start(m.timer('Cycle', 'R2/P1D')), m.end()));

/** Moves every instance on by one wait, if that is in its power. */
async function workOnce(http: Http): Promise<void> {
  for (const { id } of await http.all('/jobs')) {
    await http.post(`/jobs/${id}/complete`, { variables: { exact: { $feel: '0.1 + 0.2' } } });
  }
  for (const { id } of await http.all('/tasks')) await http.post(`/tasks/${id}/complete`);
  await http.post('/signals/broadcast', { signal_name: 'Go' });
  await http.advance('PT1H');
}

async function fill(http: Http): Promise<void> {
  await http.deploy(
    m.sizeTable(),
    order,
    nightly,
    m.straight('child', m.catching('go', m.signal('Go'))),
  );
  await http.post('/keys', { role: 'viewer' });
  await http.advance('P1D');
  const start = (key: string, more?: object) =>
    http.start(
      'order',
      { amount: 5, day: { $feel: 'date("2030-01-07")' }, ...more },
      { business_key: key },
    );
  for (let n = 0; n < 7; n++) {
    await start(`order-${n}`, {
      group: n,
      padding: n === 3 ? 'For a snapshot. '.repeat(2100) : '',
    });
    await http.post('/messages', {
      message_name: 'Paid',
      correlation_key: `order-${n}`,
      ttl: 'P30D',
    });
    await http.advance();
    await workOnce(http);
  }
  await start('with-timer');
  await http.post('/messages', {
    message_name: 'Paid',
    correlation_key: 'with-timer',
    ttl: 'P30D',
  });
  await http.advance();
  await http.post(`/jobs/${(await http.all('/jobs?topic=work'))[0].id}/complete`);
  await http.post(`/tasks/${(await http.all('/tasks'))[0].id}/complete`);
  await start('with-incident', { amount: 5000 });
  await start('with-task');
  await http.advance();
  await http.post(`/jobs/${(await http.all('/jobs?topic=work'))[0].id}/complete`);
  await start('with-job');
  await http.post('/messages', { message_name: 'Paid', correlation_key: 'with-job', ttl: 'P30D' });
  await http.advance();
}

/** With no decisions service running, the instance's request stays in the outbox. */
async function leaveUnsent(databaseUrl: string): Promise<void> {
  const system = await startSystem({ databaseUrl, transport: 'nats', layout: [['instances']] });
  await system.http.deploy(m.sizeTable(), m.straight('unsent', m.decide('kind', 'size')));
  await system.http.start('unsent', { amount: 5 });
  await system.stop();
}

async function answersOf(http: Http): Promise<Record<string, unknown>> {
  const histories = (await http.all('/instances')).map(({ id }) => `/instances/${id}/events`);
  return Object.fromEntries(
    await Promise.all([...LISTS, ...histories].map(async (path) => [path, await http.all(path)])),
  );
}

const { RECORD_FIXTURE, RECORD_DATABASE } = process.env;

if (RECORD_FIXTURE && RECORD_DATABASE) {
  it('records a store', async () => {
    const system = await startSystem({ databaseUrl: RECORD_DATABASE });
    await system.http.post('/orgs', { id: ORG, clock: '2030-01-07T09:00:00Z' });
    const http = system.http.with({ org: ORG });
    await fill(http);
    const answers = await answersOf(http);
    await system.stop();
    await leaveUnsent(RECORD_DATABASE);

    for (const list of LISTS) expect(answers[list], list).not.toEqual([]);
    const dump = execFileSync(
      'pg_dump',
      ['--no-owner', '--no-privileges', '--inserts', RECORD_DATABASE],
      { encoding: 'utf8' },
    );
    mkdirSync(RECORD_FIXTURE, { recursive: true });
    // Without the commands that only psql knows.
    writeFileSync(join(RECORD_FIXTURE, 'dump.sql'), dump.replace(/^\\.*\n/gm, ''));
    writeFileSync(join(RECORD_FIXTURE, 'answers.json'), JSON.stringify(answers));
  });
} else {
  describe.each(releases())('the store of %s', (release) => {
    it('opens whole, and its work can be finished', async () => {
      const read = (name: string) => readFileSync(join(FIXTURES, release, name), 'utf8');
      const databaseUrl = await createDatabase();
      await sql(databaseUrl, read('dump.sql'));
      const system = await startSystem({ databaseUrl, transport: transports.at(-1) });
      onTestFinished(() => system.stop());
      const http = system.http.with({ org: ORG });
      const verify = () => millrace(['replay', '--verify', '--database', databaseUrl]);

      expect(await answersOf(http)).toMatchObject(JSON.parse(read('answers.json')));
      expect(await verify()).toMatchObject({ code: 0 });

      const { processes } = await http.deploy(order);
      expect(processes).toMatchObject([{ version: 1, dialect: 'millrace' }]);

      const [incident] = await http.all('/incidents');
      await http.post(`/instances/${incident.instance_id}/variables`, { variables: { amount: 5 } });
      await http.post(`/incidents/${incident.id}/resolve`);
      for (const key of ['with-incident', 'with-task']) {
        await http.post('/messages', { message_name: 'Paid', correlation_key: key, ttl: 'P1D' });
      }
      await eventually(async () => {
        await workOnce(http);
        expect(await http.count('/instances?process_key=order&state=completed')).toBe(11);
      });
      await eventually(async () =>
        expect(await system.http.all('/instances')).toMatchObject([{ state: 'completed' }]),
      );
      await http.advance('P9D');
      expect(await http.count('/instances?process_key=nightly')).toBe(2);
      expect(await verify()).toMatchObject({ code: 0 });
    });
  });
}
