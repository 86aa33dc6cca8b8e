import { describe, expect, it } from 'vitest';
import { metricOf } from '../support/metrics';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';

const system = useSharedSystem();
const plain = m.straight('p', m.job('work'));

describe('priorities', () => {
  const ranked = m.straight('p', '<serviceTask id="work" camunda:taskPriority="${rank}"/>');
  const RANKS = [0, -5, 7, 0, 100, 7];

  async function setUp() {
    const http = await system.http.sandboxWith(ranked);
    for (const [n, rank] of RANKS.entries()) await http.start('p', { n, rank });
    return http;
  }

  it.each([1, 4])(
    'order the jobs, and age orders those of one priority (%i at once)',
    async (max_jobs) => {
      const http = await setUp();
      const order = [];
      while (order.length < RANKS.length) {
        const jobs = await http.activate('work', 'w', { max_jobs });
        expect(jobs).not.toEqual([]);
        order.push(...jobs.map((job) => job.variables.n));
      }
      expect(order).toEqual([4, 2, 5, 0, 3, 1]);
    },
  );

  it.each([
    [true, [4, 2, 5]],
    [false, [0, 1, 2]],
  ])("order Camunda 7's tasks if usePriority is %s", async (usePriority, expected) => {
    const http = await setUp();
    const response = await fetch(
      `${http.url}/engine-rest/engine/${http.org}/external-task/fetchAndLock`,
      {
        method: 'POST',
        body: JSON.stringify({
          workerId: 'w',
          maxTasks: 3,
          usePriority,
          topics: [{ topicName: 'work' }],
        }),
      },
    );
    expect((await response.json()).map((task) => task.variables.n.value)).toEqual(expected);
  });

  it('wake a long poll for a job below a priority whose jobs are all locked', async () => {
    const http = await system.http.sandboxWith(ranked);
    await http.start('p', { rank: 9 });
    await http.activate('work', 'first', { lock_ms: 600_000 });
    await http.start('p', { rank: 1 });
    await http.activate('work', 'second', { lock_ms: 1000 });
    const waiting = http.activate('work', 'third', { wait_ms: 600_000 });
    await http.advance('PT1S');
    expect(await waiting).toMatchObject([{ variables: { rank: 1 } }]);
  });
});

it('counts the locks that expired, and not those that were released or ended by a failure', async () => {
  const http = await system.http.sandboxWith(plain);
  const metric = () => metricOf(http.url, 'job_locks_expired_total');
  const before = await metric();
  await http.start('p');
  const counts = [];
  const take = async () => {
    const [job] = await http.activate('work', 'w', { lock_ms: 1000 });
    counts.push(job.expired_locks);
    return job.id;
  };

  const id = await take();
  await http.advance('PT1S');
  await take();
  await http.post('/jobs/release', { worker_id: 'w', ids: [id] });
  await take();
  await http.post(`/jobs/${id}/fail`, { worker_id: 'w' });
  await take();
  await http.advance('PT1S');
  await http.post(`/jobs/${id}/extend`, { worker_id: 'other', lock_ms: 1000 });

  expect(counts).toEqual([0, 1, 1, 1]);
  expect(await http.all('/jobs')).toMatchObject([{ expired_locks: 2 }]);
  expect((await metric()) - before).toBe(2);
});

it('releases a job only for the worker that holds it, in its own org', async () => {
  const http = await system.http.sandboxWith(plain);
  await http.start('p');
  const [{ id }] = await http.activate('work', 'holder');

  await http.post('/jobs/release', { worker_id: 'other', ids: [id, 'unknown'] });
  await (await system.http.sandbox()).post('/jobs/release', { worker_id: 'holder', ids: [id] });
  expect(await http.activate('work', 'next')).toEqual([]);
  await http.post('/jobs/release', { worker_id: 'holder', ids: [id] });
  expect(await http.activate('work', 'next')).toMatchObject([{ id }]);
});
