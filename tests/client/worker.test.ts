import { BpmnError, Client, ExactNumber, JobFailure } from '@millrace/client';
import { expect, it, onTestFinished, vi } from 'vitest';
import { eventually } from '../support/eventually';
import { gate } from './gate';
import { catchErrors, line, serviceTask, settled } from './models';
import { useSharedServer } from './server';

const server = useSharedServer();

async function setUp() {
  const client = await server.newOrg();
  await client.deploy([line('p', [serviceTask('task', 'work')], { beside: catchErrors('task') })]);
  const errors = [];
  return {
    client,
    errors,
    start: (variables = {}) => client.startInstance({ process_key: 'p', variables }),
    work(handler, options = {}, through = client) {
      const onError = (error) => errors.push(error);
      const worker = through.work('work', handler, { backoffMs: 0, onError, ...options });
      onTestFinished(() => worker.stop());
      return worker;
    },
  };
}

it('does each job once, no more at a time than allowed, and reports in bulk', async () => {
  const { client, work, errors } = await setUp();
  const items = Array.from({ length: 200 }, (_, n) => ({ process_key: 'p', variables: { n } }));
  await client.startInstances({ items });
  const paths = [];
  const watched = new Client({
    url: client.url,
    org: client.org,
    fetch: (url, init) => (paths.push(new URL(url).pathname), fetch(url, init)),
  });

  const count = { now: 0, most: 0, all: 0 };
  const handler = async ({ variables }) => {
    count.all++;
    count.most = Math.max(count.most, ++count.now);
    await new Promise(setImmediate);
    count.now--;
    return { twice: variables.n * 2 };
  };
  work(handler, { concurrency: 25 }, watched);
  await eventually(async () =>
    expect((await client.listInstances({ state: 'active' })).total).toBe(0),
  );

  const done = await client.listInstances({ limit: 30 }).all();
  expect(done.filter(({ variables }) => variables.twice === variables.n * 2)).toHaveLength(200);
  expect(count).toEqual({ now: 0, most: 25, all: 200 });
  expect(paths.filter((path) => path.endsWith('/complete')).length).toBeLessThan(50);
  expect(errors).toEqual([]);
});

it('loses no digit on the way to a worker and back', async () => {
  const { client, work, start } = await setUp();
  work(({ variables }) => ({ next: BigInt(variables.id) + 1n, copy: variables.share }));
  const share = new ExactNumber('0.12345678901234567890123');
  const { variables } = await settled(client, await start({ id: 9007199254740993n, share }));
  expect(String(variables.next)).toBe('9007199254740994');
  expect(variables.copy).toEqual(share);
});

it('throws a BPMN error with its variables', async () => {
  const { client, work, start, errors } = await setUp();
  work(() => Promise.reject(new BpmnError('DECLINED', 'No funds', { balance: 3 })));
  expect((await settled(client, await start())).variables).toMatchObject({
    caughtErrorCode: 'DECLINED',
    caughtErrorMessage: 'No funds',
    balance: 3,
  });
  expect(errors).toEqual([]);
});

it.each([
  [new Error('Out of paper'), 3],
  [new JobFailure('Out of paper', { retries: 0 }), 1],
  [new JobFailure('Out of paper', { retries: -1 }), 1],
  [new JobFailure('Out of paper', { backoffMs: 1.5 }), 3],
  [new AggregateError([new Error('Out of paper')]), 3],
  [{ message: 'Out of paper' }, 3],
])('makes an incident of %s after %i tries', async (error, tries) => {
  const { client, work, start, errors } = await setUp();
  work(() => Promise.reject(error));
  const { incidents } = await settled(client, await start());
  expect(incidents[0].message).toContain('Out of paper');
  expect(errors).toHaveLength(tries);
});

it.each([
  ['is not JSON', { price: NaN }],
  ['is no object', 'done'],
  ['is too large', { text: 'x'.repeat(5_000_000) }],
])('completes the others when one result %s', async (_, result) => {
  const { client, work, start, errors } = await setUp();
  const [bad, good] = [await start({ isBad: true }), await start()];
  work(({ variables }) => (variables.isBad ? result : undefined));
  expect((await settled(client, good)).state).toBe('completed');
  expect((await settled(client, bad)).incidents[0].message).toContain('result was refused');
  await eventually(() => expect(errors).toHaveLength(1));
});

it('reports a failed job although its error listener throws', async () => {
  const { client, work, start } = await setUp();
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const fail = () => {
    throw new JobFailure('Out of paper', { retries: 0 });
  };
  work(fail, { onError: fail });
  expect((await settled(client, await start())).incidents).toHaveLength(1);
  expect(logged).toHaveBeenCalledOnce();
});

it("keeps a result through an outage that outlasts the client's retries", async () => {
  const { client, work, start } = await setUp();
  const keys = [];
  const cutOff = new Client({
    url: client.url,
    org: client.org,
    retries: 0,
    async fetch(url, init) {
      const isDown = url.includes('/complete') && keys.push(init.headers['idempotency-key']) < 3;
      if (isDown) throw new TypeError('The server is down.');
      return fetch(url, init);
    },
  });
  let calls = 0;
  work(() => void calls++, { lockMs: 600_000 }, cutOff);
  expect((await settled(client, await start())).state).toBe('completed');
  expect([calls, keys.length, new Set(keys).size]).toEqual([1, 3, 1]);
});

it('extends the lock of a long job, and tells the handler when the job is gone', async () => {
  const { client, work, start } = await setUp();
  const { id } = await start();
  const lost = gate();
  work((_job, { signal }) => (signal.addEventListener('abort', lost.open), lost.opened), {
    lockMs: 2000,
  });

  const deadlines = new Set();
  await eventually(async () => {
    const [{ locked_until }] = (await client.listJobs()).items;
    if (locked_until) deadlines.add(locked_until);
    expect(deadlines.size).toBeGreaterThan(1);
  });
  await client.cancelInstance(id);
  expect((await lost.opened).target.reason.status).toBeOneOf([404, 409]);
});

it('finishes the job in hand when it is stopped, and takes no other', async () => {
  const { client, work, start } = await setUp();
  const [first, second] = [await start(), await start()];
  const [begun, finish] = [gate(), gate()];
  const worker = work(() => (begun.open(), finish.opened), { concurrency: 1 });
  await begun.opened;
  const stopped = worker.stop();
  finish.open();
  await stopped;

  expect((await client.getInstance(first.id)).state).toBe('completed');
  expect((await client.listJobs()).items).toMatchObject([
    { instance_id: second.id, worker_id: null },
  ]);
});

it('stops in the middle of a long poll, which then takes no job', async () => {
  const { client, work, start } = await setUp();
  await work(() => undefined, { waitMs: 600_000 }).stop();
  await start();
  const { items } = await client.activateJobs({ worker_id: 'next', topic: 'work' });
  expect(items).toHaveLength(1);
});

it('has one effect when answers are lost on their way back', async () => {
  const { client, work } = await setUp();
  const seen = new Set();
  const lossy = new Client({
    url: client.url,
    org: client.org,
    async fetch(url, init) {
      const response = await fetch(url, init);
      const key = init.headers['idempotency-key'];
      if (seen.has(key)) return response;
      seen.add(key);
      throw new TypeError('The connection broke.');
    },
  });
  let calls = 0;
  const instance = await lossy.startInstance({ process_key: 'p' });
  work(() => void calls++, { lockMs: 600_000 }, lossy);
  expect((await settled(client, instance)).state).toBe('completed');
  expect([calls, (await client.listInstances()).total]).toEqual([1, 1]);
});

it('deploys text beside bytes, whatever encoding the text declares', async () => {
  const client = await server.newOrg();
  const [text, bytes] = ['text', 'bytes'].map((key) => {
    const { content } = line(key, ['<userTask id="task" name="Prüfen" />']);
    return `<?xml version="1.0" encoding="ISO-8859-1"?>${content}`;
  });
  await client.deploy([
    { name: 'text.bpmn', content: text },
    { name: 'bytes.bpmn', content: Buffer.from(bytes, 'latin1') },
  ]);
  expect(await client.getProcessXml('text')).toContain('Prüfen');
  expect(await client.getProcessXml('bytes')).toContain('Prüfen');
});

it('deploys bytes in any encoding, and says where a model is at fault', async () => {
  const client = await server.newOrg();
  const { content } = line('p', ['<userTask id="task" name="Prüfen" />']);
  await client.deploy([
    { name: 'prüfung.bpmn', content: Buffer.from(`\uFEFF${content}`, 'utf16le') },
  ]);
  expect(await client.getProcessXml('p')).toContain('Prüfen');
  expect((await client.getProcess('p')).resource).toBe('prüfung.bpmn');

  await expect(client.deploy([line('bad', ['<scriptTask id="empty" />'])])).rejects.toMatchObject({
    status: 422,
    errors: [{ resource: 'bad.bpmn', element_id: 'empty' }],
  });
});
