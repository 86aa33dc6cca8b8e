import { Client } from '@millrace/client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { metricOf } from '../support/metrics';
import * as m from '../support/models';
import { TcpProxy } from '../support/tcp-proxy';
import { transports, useSystem } from '../support/system';
import { gate } from './gate';
import { line, serviceTask, settled } from './models';

const ADMIN_KEY = 'the-admin-key-of-these-tests';
/** So long that no job comes back in a test because its lock has run out. */
const LOCK_MS = 3_600_000;

const tasks = (count) =>
  line(
    `p${count}`,
    times(count, (n) => serviceTask(`task${n}`, 'work')),
  );

async function setUp(system, key = '') {
  const root = new Client({ url: system.url, key, org: '' });
  const client = root.inOrg((await root.createOrg()).id);
  await client.deploy([tasks(1), tasks(10)]);
  const errors = [];
  const start = (variables = {}, more = {}) =>
    client.startInstance({ process_key: 'p1', variables, ...more });
  return {
    client,
    errors,
    start,
    run: (variables = {}, process_key = 'p1') =>
      start(variables, { process_key, wait_ms: 100_000 }),
    holders: async () => (await client.listJobs().all()).map((job) => job.worker_id),
    work(handler, options = {}, through = client) {
      const onError = (error) => errors.push(error);
      const worker = through.work('work', handler, { lockMs: LOCK_MS, onError, ...options });
      onTestFinished(() => worker.stop());
      return worker;
    },
    async throughProxy() {
      const proxy = await TcpProxy.start(Number(new URL(system.url).port));
      onTestFinished(() => proxy.stop());
      return { proxy, remote: new Client({ url: proxy.urlFor(system.url), key, org: client.org }) };
    },
  };
}

describe('a job stream', () => {
  const system = useSystem();
  const callsTo = (subject) =>
    metricOf(system.url, 'bus_request_seconds_count', `"millrace.instances.${subject}"`);

  it('makes a task cost one commit, with no activation and no read', async () => {
    const { work, run, errors } = await setUp(system);
    work(({ variables }) => ({ count: variables.count + 1 }));
    await run({ count: 0 });
    const counts = () =>
      Promise.all([
        metricOf(system.url, 'commits_total'),
        metricOf(system.url, 'jobs_pushed_total'),
        callsTo('jobs.activate'),
        callsTo('read'),
      ]);
    // A periodic check of the gateway may find a job or an end first, so one clean run is the proof.
    await eventually(async () => {
      const before = await counts();
      expect((await run({ count: 0 }, 'p10')).variables).toEqual({ count: 10 });
      expect((await counts()).map((count, index) => count - before[index])).toEqual([11, 10, 0, 0]);
    });
    expect(errors).toEqual([]);
  });

  it('gives a pushed job the same fields as one that was waiting', async () => {
    const { client, work, start } = await setUp(system);
    const task = serviceTask('task', 'work', {
      inputs: { local: '=date("2030-01-07")' },
      headers: { a: 'b' },
    });
    await client.deploy([line('p1', [task])]);
    const variables = { id: 9007199254740993n, text: 'a\tb\nc\u2028' };
    const waiting = await start(variables, { business_key: 'k' });
    const jobs = [];
    work((job) => void jobs.push(job));
    await settled(client, waiting);
    await eventually(async () => {
      const before = await metricOf(system.url, 'jobs_pushed_total');
      await settled(client, await start(variables, { business_key: 'k' }));
      expect(await metricOf(system.url, 'jobs_pushed_total')).toBe(before + 1);
    });
    const any = expect.any(String);
    expect(jobs.at(-1)).toEqual({
      ...jobs[0],
      id: any,
      instance_id: any,
      created_at: any,
      locked_until: any,
    });
    expect(jobs[0].variables).toMatchObject({ local: '2030-01-07', text: variables.text });
  });

  it('refuses a completion from another worker, although the lock was never read', async () => {
    const { client, work, run } = await setUp(system);
    const [begun, finish] = [gate(), gate()];
    work((job) => (begun.open(job), finish.opened));
    const ended = run();
    const { id } = await begun.opened;
    for (const body of [{ worker_id: 'other' }, {}]) {
      await expect(client.completeJob(id, body)).rejects.toMatchObject({
        code: 'JOB_LOCKED_BY_ANOTHER_WORKER',
      });
    }
    finish.open({ by: 'holder' });
    expect((await ended).variables).toEqual({ by: 'holder' });
  });

  it('delivers large jobs, and the many jobs of a large fan-out', async () => {
    const { client, work, run, errors } = await setUp(system);
    const each = m.containing(m.job('work'), m.forEach('twice'));
    await client.deploy([{ name: 'each.bpmn', content: m.straight('each', each) }]);
    work(({ variables }) =>
      variables.text ? { length: variables.text.length } : { twice: 2 * variables.item },
    );
    const large = await Promise.all(times(5, () => run({ text: 'é'.repeat(1_000_000) })));
    expect(large.map(({ variables }) => variables.length)).toEqual(times(5, () => 1_000_000));
    const { variables } = await run({ items: times(1500, (n) => n) }, 'each');
    expect(variables.results).toEqual(times(1500, (n) => 2 * n));
    expect(errors).toEqual([]);
  });

  it('holds no more jobs for a slow worker than it can run', async () => {
    const { client, work, start, holders } = await setUp(system);
    const finish = gate();
    const slow = work(() => finish.opened, { concurrency: 2, workerId: 'slow' });
    await Promise.all(times(10, () => start()));
    await eventually(async () =>
      expect((await holders()).filter(Boolean)).toEqual(['slow', 'slow']),
    );
    work(() => undefined);
    await eventually(async () => expect(await holders()).toEqual(['slow', 'slow']));
    finish.open();
    await slow.stop();
    expect((await client.listInstances({ state: 'completed' })).total).toBe(10);
  });

  it.each([true, false])(
    'takes back what a worker has fetched ahead when it turns slow (WebSocket: %s)',
    async (webSocket) => {
      const { client, work, holders } = await setUp(system);
      const through = new Client({ url: system.url, key: '', org: client.org, webSocket });
      const startMany = (count, variables) =>
        client.startInstances({ items: times(count, () => ({ process_key: 'p1', variables })) });
      const finish = gate();
      let most = 0;
      let running = 0;
      const handler = async ({ variables }) => {
        most = Math.max(most, ++running);
        if (variables.isSlow) await finish.opened;
        running--;
      };
      work(handler, { concurrency: 2, workerId: 'w' }, through);
      await startMany(100, {});
      await eventually(async () => expect(await holders()).toEqual([]));
      await startMany(30, { isSlow: true });

      await eventually(async () => {
        expect(running).toBe(2);
        expect((await holders()).filter(Boolean)).toEqual(['w', 'w']);
      });
      finish.open();
      await eventually(async () => expect(await holders()).toEqual([]));
      expect(most).toBe(2);
    },
  );

  it('hands out the jobs that wait before new ones', async () => {
    const { client, work, start } = await setUp(system);
    await client.startInstances({
      items: times(5, (n) => ({ process_key: 'p1', variables: { n } })),
    });
    const order = [];
    const handler = async ({ variables: { n } }) => {
      order.push(n);
      if (n < 5) await start({ n: n + 5 });
    };
    work(handler, { concurrency: 1 });
    await eventually(() => expect(order).toEqual(times(10, (n) => n)));
  });

  it('gets the job of an instance only after that is resumed', async () => {
    const { client, work, start, run } = await setUp(system);
    const { id } = await start({ isFirst: true });
    await client.suspendInstance(id);
    const seen = [];
    work(({ variables }) => void seen.push(variables));
    await run({ isFirst: false });
    await client.resumeInstance(id);
    await settled(client, { id });
    expect(seen).toEqual([{ isFirst: false }, { isFirst: true }]);
  });

  it('gets back the jobs that were lost with its connection, and keeps those in hand', async () => {
    const { client, work, start, holders, throughProxy } = await setUp(system);
    const { proxy, remote } = await throughProxy();
    const [begun, finish] = [gate(), gate()];
    const seen = [];
    const handler = ({ variables }) => {
      seen.push(variables.name);
      return variables.name === 'in hand' ? (begun.open(), finish.opened) : undefined;
    };
    work(handler, { workerId: 'w' }, remote);
    const inHand = await start({ name: 'in hand' });
    await begun.opened;
    const endsBefore = await callsTo('jobs.streams.end');
    proxy.silence();
    const lost = await start({ name: 'lost' });
    await eventually(async () => expect(await holders()).toEqual(['w', 'w']));
    proxy.disconnect();
    await settled(client, lost);

    // The first call was the worker's. With the second, the gateway expires the broken stream's locks.
    await eventually(async () => expect(await callsTo('jobs.streams.end')).toBe(endsBefore + 2));
    expect(await client.activateJobs({ worker_id: 'other', topic: 'work' })).toEqual({ items: [] });
    finish.open();
    await settled(client, inHand);
    expect(seen).toEqual(['in hand', 'lost']);
  });

  it('leaves a job with a worker that comes back late, if no other has taken it', async () => {
    const { client, work, start, run, throughProxy } = await setUp(system);
    const { proxy, remote } = await throughProxy();
    const [begun, finish] = [gate(), gate()];
    const seen = [];
    const handler = ({ variables }) => {
      seen.push(variables.name);
      return variables.name === 'in hand' ? (begun.open(), finish.opened) : undefined;
    };
    work(handler, {}, remote);
    const instance = await start({ name: 'in hand' });
    await begun.opened;
    proxy.refuse();
    await eventually(async () => {
      const [job] = (await client.listJobs()).items;
      expect(Date.parse(job.locked_until)).toBeLessThan(Date.now());
    });

    proxy.retarget(Number(new URL(system.url).port));
    await run({ name: 'later' });
    finish.open();
    await settled(client, instance);
    expect(seen).toEqual(['in hand', 'later']);
  });

  it('passes the jobs of a worker that is gone to another, and counts that', async () => {
    const { client, work, start, throughProxy } = await setUp(system);
    const { proxy, remote } = await throughProxy();
    const [begun, finish] = [gate(), gate()];
    work(() => (begun.open(), finish.opened), {}, remote);
    const instance = await start();
    await begun.opened;
    proxy.refuse();

    work((job) => ({ expired: job.expired_locks }));
    expect((await settled(client, instance)).variables).toEqual({ expired: 1 });
    proxy.retarget(Number(new URL(system.url).port));
    finish.open();
  });
});

describe('with keys', () => {
  const system = useSystem({ env: { MILLRACE_ADMIN_KEY: ADMIN_KEY } });

  it('a stream ends when its key is revoked, and needs the role of a worker', async () => {
    const { client, work, run, start, errors, holders } = await setUp(system, ADMIN_KEY);
    const [worker, viewer] = await Promise.all(
      ['worker', 'viewer'].map((role) => client.createKey({ role })),
    );
    const clientOf = ({ key }) => new Client({ url: system.url, key, org: '' });
    work(() => undefined, {}, clientOf(worker));
    expect((await run()).state).toBe('completed');

    await client.deleteKey(worker.id);
    work(() => undefined, {}, clientOf(viewer));
    await eventually(() =>
      expect(new Set(errors.map(({ status }) => status))).toEqual(new Set([401, 403])),
    );
    await start();
    expect(await holders()).toEqual([null]);
  });
});

describe.runIf(transports.includes('nats'))('with two replicas on NATS', () => {
  const system = useSystem({ transport: 'nats', layout: [['instances'], ['instances']] });

  it('each job runs once, within the concurrency, also when a replica is killed', async () => {
    const { work, run } = await setUp(system);
    const seen = [];
    const peaks = times(3, () => ({ now: 0, most: 0 }));
    for (const peak of peaks) {
      const handler = async ({ id, variables }) => {
        peak.most = Math.max(peak.most, ++peak.now);
        if (seen.push(id) === 600) void system.servers[1].stop('SIGKILL');
        await new Promise(setImmediate);
        peak.now--;
        return { count: variables.count + 1 };
      };
      work(handler, { concurrency: 3 });
    }
    const ended = await Promise.all(times(120, () => run({ count: 0 }, 'p10')));
    expect(ended.map(({ variables }) => variables.count)).toEqual(times(120, () => 10));
    expect([seen.length, new Set(seen).size]).toEqual([1200, 1200]);
    for (const { most } of peaks) expect(most).toBeOneOf([1, 2, 3]);
  });
});
