import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Body, Http } from '../support/http';
import * as m from '../support/models';
import { sql, useSystem } from '../support/system';

const FOR_EVER = 600_000;
const waiting = m.straight('p', m.job('work'));

describe('long polls', () => {
  const system = useSystem({ env: { NODE_OPTIONS: '--max-old-space-size=1024' } });

  /** A request that is cut off when the test ends. */
  function send(path: string, body: object): Promise<Body> {
    const agent = new Agent();
    onTestFinished(() => agent.destroy());
    return new Promise((resolve) => {
      request(system.url + path, { method: 'POST', agent }, (response) => resolve(json(response)))
        .on('error', () => undefined)
        .end(JSON.stringify(body));
    });
  }

  const poll = (http: Http, topic = 'work', more = {}) =>
    send('/api/v1/jobs/activate', {
      org_id: http.org,
      worker_id: 'w',
      topic,
      wait_ms: FOR_EVER,
      ...more,
    });

  const fetchTasks = (http: Http, ...topics: object[]) =>
    send(`/engine-rest/engine/${http.org}/external-task/fetchAndLock`, {
      workerId: 'camunda',
      asyncResponseTimeout: FOR_EVER,
      topics: topics.map((topic) => ({ topicName: 'work', ...topic })),
    });

  async function busRequests() {
    const metrics = await (await fetch(`${system.url}/metrics`)).text();
    const lines = [...metrics.matchAll(/^millrace_bus_request_seconds_count\{(.*)\} (\d+)$/gm)];
    const count = (pattern: RegExp) =>
      lines.reduce(
        (sum, [, labels, value]) => sum + (pattern.test(labels!) ? Number(value) : 0),
        0,
      );
    return { all: count(/./), checks: count(/polls\.check/), activations: count(/jobs\.activate/) };
  }

  /** The bus requests other than checks, over this many checks. */
  async function requestsDuring(checks: number): Promise<number> {
    const before = await busRequests();
    return eventually(async () => {
      const after = await busRequests();
      expect(after.checks - before.checks).toBeGreaterThanOrEqual(checks);
      return after.all - after.checks - (before.all - before.checks);
    });
  }

  /** Sends polls, and returns when each has tried this many topics in all, and so is asleep. */
  async function asleep<Polls>(activations: number, begin: () => Polls): Promise<{ polls: Polls }> {
    const before = await busRequests();
    const polls = begin();
    await eventually(async () =>
      expect((await busRequests()).activations - before.activations).toBeGreaterThanOrEqual(
        activations,
      ),
    );
    return { polls };
  }

  it('1,000 idle ones of every kind cost one shared check, and each still gets its job', async () => {
    const http = await system.http.sandboxWith(waiting, m.straight('q', m.job('topic7')));
    const start = { org_id: http.org, process_key: 'p', wait_ms: FOR_EVER };
    const starts = times(100, () => send('/api/v1/instances', start));
    await eventually(async () => expect(await http.count('/jobs')).toBe(100));
    const { polls } = await asleep(1000, () => [
      ...times(300, (index) => poll(http, `topic${index}`)),
      ...times(300, () => poll(http, 'same')),
      ...times(200, (index) => fetchTasks(http, { businessKey: `key${index}` })),
      ...times(100, (index) =>
        fetchTasks(http, { topicName: `other${index}` }, { processDefinitionKey: 'q' }),
      ),
    ]);

    expect(await requestsDuring(4)).toBe(0);

    await http.start('q');
    expect((await polls[7]).items).toMatchObject([{ topic: 'topic7' }]);
    const before = await busRequests();
    await http.start('p', {}, { business_key: 'key9' });
    expect(await polls[609]).toMatchObject([{ businessKey: 'key9' }]);
    expect((await busRequests()).activations - before.activations).toBe(1);
    const [job] = (await http.get('/jobs?topic=work&limit=1')).items;
    await http.post(`/jobs/${job.id}/complete`);
    expect(await Promise.race(starts)).toMatchObject({ id: job.instance_id, state: 'completed' });
  });

  it('wakes for a lock and a back-off that end, a resumed instance and a lifted quarantine', async () => {
    const http = await system.http.sandboxWith(waiting);
    const { id } = await http.start('p');
    const [job] = await http.activate('work', 'w', { lock_ms: 60_000 });
    const wakesFor = async (cause: () => Promise<unknown>) => {
      const { polls } = await asleep(1, () => [poll(http)]);
      expect(await requestsDuring(2)).toBe(0);
      await cause();
      expect((await polls[0]).items).toMatchObject([{ id: job.id }]);
    };

    await wakesFor(() => http.advance('PT1M'));

    await http.post(`/jobs/${job.id}/fail`, { worker_id: 'w', backoff_ms: 1000 });
    await wakesFor(() => http.advance('PT1S'));

    await http.post(`/instances/${id}/suspend`);
    await http.advance('PT1M');
    await wakesFor(() => http.post(`/instances/${id}/resume`));

    const quarantine = `INSERT INTO quarantine VALUES ($1, $2, 'PROCESSING_FAILED', '', 0)`;
    await sql(system.databaseUrl, quarantine, [id, http.org]);
    await http.advance('PT1M');
    await wakesFor(() => sql(system.databaseUrl, 'DELETE FROM quarantine WHERE id = $1', [id]));
  });

  it('a selection that matches no job neither spins nor keeps the job from others', async () => {
    const http = await system.http.sandboxWith(waiting);
    const { polls } = await asleep(4, () => [
      fetchTasks(http, { processVariables: { colour: 'red' } }),
      fetchTasks(http, { processVariables: { colour: 'blue' } }),
      fetchTasks(http, { processDefinitionVersionTag: 'none' }),
      fetchTasks(http, { businessKey: 'none' }),
    ]);
    const green = await http.start('p', { colour: 'green' });
    const blue = await http.start('p', { colour: 'blue' });
    expect(await polls[1]).toMatchObject([{ processInstanceId: blue.id }]);

    await requestsDuring(2);
    // The selection by variables tries unchanged jobs again after five seconds.
    expect(await requestsDuring(4)).toBeLessThanOrEqual(1);

    await http.post(`/instances/${green.id}/variables`, { variables: { colour: 'red' } });
    expect(await polls[0]).toMatchObject([{ processInstanceId: green.id }]);
  });

  it('hands the jobs of one commit to as many polls as it takes', async () => {
    const http = await system.http.sandboxWith(waiting);
    const { polls } = await asleep(20, () => times(20, () => poll(http, 'work', { max_jobs: 1 })));
    await http.post('/instances/bulk', { items: times(20, () => ({ process_key: 'p' })) });
    const ids = (await Promise.all(polls)).map(({ items }) => items[0].id);
    expect(new Set(ids).size).toBe(20);
  });

  it('ends a fetch over many topics when its answer has the size of a page', async () => {
    const topics = times(6, (index) => `large${index}`);
    const http = await system.http.sandboxWith(
      ...topics.map((key) => m.straight(key, m.job(`${key}Job`))),
    );
    for (const key of topics) await http.start(key, { text: 'x'.repeat(3 * 2 ** 20) });
    const fetchAll = () => fetchTasks(http, ...topics.map((key) => ({ topicName: `${key}Job` })));
    expect([(await fetchAll()).length, (await fetchAll()).length]).toEqual([3, 3]);
  });
});
