import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { gate } from '../client/gate';
import { catchErrors, line, serviceTask } from '../client/models';
import { eventually, times } from '../support/eventually';
import * as m from '../support/models';
import { cleanEnv, millrace } from '../support/processes';
import { createDatabase, scratchFolder } from '../support/system';

// The built package, loaded by Node as a user's program would load it.
const require = createRequire(import.meta.url);
const { startMillrace } = require('millrace/embedded');
const { BpmnError, Client } = require('millrace/client');

const both = line('both', [serviceTask('a', 'first'), serviceTask('b', 'second')]);

async function startProgram(options, topic?) {
  const args = [JSON.stringify({ options: { logLevel: 'silent', ...options }, topic })];
  const child = fork(join(import.meta.dirname, 'program.mjs'), args, {
    env: cleanEnv(),
    execArgv: [],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.connected && child.disconnect(), await exited));
  await once(child, 'message');
  const call = async (method, ...args) => {
    child.send({ method, args });
    const [{ value, error }] = await once(child, 'message');
    if (error) throw new Error(error);
    return value;
  };
  return { child, exited, call };
}

describe('an embedded engine', () => {
  let database, client, stop;
  beforeAll(async () => {
    database = await createDatabase();
    ({ client, stop } = await startMillrace({ database }));
  });
  afterAll(() => stop());

  it('runs jobs, decisions, timers and signals with the same Client and errors', async () => {
    const org = client.inOrg((await client.createOrg({ clock: '2030-01-07T09:00:00Z' })).id);
    const flow = [
      m.decide('kind', 'size'),
      m.catching('nap', m.timer('Duration', 'P1D')),
      m.catching('go', m.signal('go')),
    ];
    await org.deploy([
      line('p', [serviceTask('task', 'work')], { beside: catchErrors('task') }),
      { name: 'q.bpmn', content: Buffer.from(m.straight('q', ...flow)) },
      { name: 'size.dmn', content: m.sizeTable() },
    ]);
    org.work('work', () => Promise.reject(new BpmnError('DECLINED')));
    const caught = await org.startInstance({ process_key: 'p', wait_ms: 100_000 });
    const { id } = await org.startInstance({ process_key: 'q', variables: { amount: 5 } });
    await org.advanceClock({ duration: 'P1D' });
    await org.broadcastSignal({ signal_name: 'go' });
    await org.advanceClock({ duration: 'PT0S' });

    expect(org).toBeInstanceOf(Client);
    expect(caught.variables.caughtErrorCode).toBe('DECLINED');
    expect(await org.getInstance(id)).toMatchObject({
      state: 'completed',
      variables: { kind: 'small' },
    });
    expect((await org.searchInstances({ filter: { process_key: 'q' } })).items).toMatchObject([
      { id },
    ]);
    await expect(org.getInstance('unknown')).rejects.toMatchObject({
      name: 'ApiError',
      status: 404,
    });
    await expect(org.exportXes({ misspelt: 1 })).rejects.toMatchObject({ status: 400 });
    expect(await org.getProcessXml('q')).toContain('P1D');
    expect(await new Response(await org.exportXes({ process_key: 'q' })).text()).toContain(id);
  });

  it('takes large variables, and honours idempotency keys and signals', async () => {
    await client.deploy([both]);
    const start = (text) =>
      client.startInstance(
        { process_key: 'both', variables: { text } },
        { idempotencyKey: String(text.length) },
      );
    for (const text of ['x', 'x'.repeat(1_000_000)]) {
      const first = await start(text);
      expect([first.variables.text === text, (await start(text)).id]).toEqual([true, first.id]);
    }
    await expect(start('x'.repeat(17_000_000))).rejects.toMatchObject({ status: 413 });
    const poll = client.activateJobs(
      { worker_id: 'w', topic: 'none', wait_ms: 600_000 },
      { signal: AbortSignal.timeout(10) },
    );
    await expect(poll).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it('stops after the jobs in hand, refuses later calls, and leaves a store that verifies', async () => {
    const [begun, finish] = [gate(), gate()];
    await client.deploy([line('slow', [serviceTask('task', 'slow')])]);
    client.work('slow', () => (begun.open(), finish.opened));
    const ended = client.startInstance({ process_key: 'slow', wait_ms: 100_000 });
    await begun.opened;
    const stopped = stop();
    finish.open();
    await stopped;

    expect((await ended).state).toBe('completed');
    await expect(client.getClock()).rejects.toMatchObject({ code: 'STOPPED' });
    expect((await millrace(['replay', '--verify', '--database', database])).code).toBe(0);
  });
});

it.each([
  [undefined, /either `database`/],
  [{ database: undefined }, /either `database`/],
  [{ database: 'postgres://a', data: 'b' }, /either `database`/],
  [{ data: 'b', databse: 'c' }, /databse/],
  [{ database: 'no url' }, /Cannot use `database`/],
])('refuses the options %o', async (options, message) => {
  await expect(startMillrace(options)).rejects.toThrow(message);
});

it('shares a database between processes, which tell each other of new jobs', async () => {
  const database = await createDatabase();
  const [one, other] = await Promise.all(
    ['first', 'second'].map((topic) => startProgram({ database }, topic)),
  );
  const listener = new pg.Client(database);
  const told = [];
  listener.on('notification', ({ payload }) =>
    told.push(...(JSON.parse(payload).notification?.jobs ?? [])),
  );
  await listener.connect();
  onTestFinished(() => listener.end());
  await listener.query('LISTEN millrace_notifications');

  await one.call('deploy', [both]);
  const { variables } = await other.call('startInstance', {
    process_key: 'both',
    wait_ms: 100_000,
  });
  expect(variables).toEqual({ first: one.child.pid, second: other.child.pid });
  await eventually(() =>
    expect(told).toEqual([
      ['default', 'first'],
      ['default', 'second'],
    ]),
  );

  await one.call('startInstances', { items: times(200, () => ({ process_key: 'both' })) });
  one.child.kill('SIGKILL');
  const next = await startProgram({ database }, 'first');
  await eventually(async () =>
    expect((await next.call('listInstances', { state: 'completed', limit: 1 })).total).toBe(201),
  );

  // A program that has stopped its engine ends by itself.
  await other.call('stop');
  other.child.disconnect();
  expect(await other.exited).toEqual([0, null]);
});

it('passes a data folder to the next process when its owner stops or is killed', async () => {
  const data = scratchFolder();
  const first = await startProgram({ data });
  await first.call('deploy', [both]);
  const { id } = await first.call('startInstance', { process_key: 'both' });
  const second = await startProgram({ data });
  await first.call('stop');
  await eventually(() => second.call('startInstance', { process_key: 'both' }));

  const third = await startProgram({ data });
  second.child.kill('SIGKILL');
  await eventually(() => third.call('cancelInstance', id));
  expect((await third.call('getInstance', id)).state).toBe('cancelled');
});
