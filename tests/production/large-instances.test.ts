import { describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Body } from '../support/http';
import * as m from '../support/models';
import { sql, useSystem } from '../support/system';

const numbers = (count: number) => times(count, (n) => n);
const THREE_MB = 'x'.repeat(3_000_000);

describe('with a heap of 1 GiB', () => {
  const system = useSystem({ env: { NODE_OPTIONS: '--max-old-space-size=1024' } });

  async function restart() {
    await system.servers[0]!.stop('SIGKILL');
    await system.servers[0]!.start();
  }

  /** Another org's instance runs to its end, and the server is ready. */
  async function expectOthersServed() {
    const other = await system.http.sandboxWith(m.straight('quick'));
    expect(await other.start('quick')).toMatchObject({ state: 'completed' });
    expect((await fetch(`${system.url}/health/ready`)).status).toBe(200);
  }

  it('a multi-instance of 100,000 opens its jobs in slices, also across a restart', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work', m.forEach())));
    const starting = http.start('p', { items: numbers(100_000) }).catch(() => undefined);
    await eventually(async () => expect(await http.count('/jobs')).toBeGreaterThan(0));
    await expectOthersServed();
    expect(await http.count('/jobs')).toBeLessThan(100_000);

    await restart();
    await starting;
    await http.advance();
    expect(await http.count('/jobs')).toBe(100_000);
    const [{ largest }] = await sql(system.databaseUrl, 'SELECT max(bytes) AS largest FROM log');
    expect(largest).toBeLessThan(3_000_000);

    const [{ instance_id }] = (await http.get('/jobs?limit=1')).items;
    await http.post(`/instances/${instance_id}/cancel`);
    expect(await http.count('/jobs')).toBe(0);
  });

  it('a start is answered when its slices are done', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work', m.forEach())));
    const started = await http.start('p', { items: numbers(6000) });
    expect(started.tokens.at(-1).reason).toContain('a worker');
    expect(await http.count('/jobs')).toBe(6000);
  });

  it('a script that scans 50,000 numbers for each of them blocks nobody, and can be cancelled', async () => {
    const scan = m.script('scan', 'below', 'count(numbers[item &lt; n])');
    const each = m.forEach('below').replace('inputElement="item"', 'inputElement="n"');
    const http = await system.http.sandboxWith(m.straight('p', m.containing(scan, each)));
    const variables = { items: numbers(50_000), numbers: numbers(50_000) };
    const starting = http.start('p', variables).catch(() => undefined);
    const scanned = async () =>
      (await http.get('/processes/p/statistics')).elements.find(
        (element: Body) => element.element_id === 'scan',
      )?.completed ?? 0;
    await eventually(async () => expect(await scanned()).toBeGreaterThan(0));
    await expectOthersServed();

    await restart();
    await starting;
    const before = await scanned();
    await eventually(async () => expect(await scanned()).toBeGreaterThan(before));
    await expectOthersServed();
    const [{ id }] = await http.all('/instances');
    expect(await http.post(`/instances/${id}/cancel`)).toMatchObject({ state: 'cancelled' });
  });

  it('400 instances of 3 MB can be listed, read at once, worked on and signalled', async () => {
    const http = await system.http.sandboxWith(
      m.model(
        'p',
        m.line(m.start(), m.job('work'), m.end()),
        m.line(m.boundary('stop', 'work', m.signal('Stop')), m.end('stopped')),
      ),
    );
    const ids: string[] = [];
    const fill = async () => {
      for (let n = 0; n < 200; n++) ids.push((await http.start('p', { text: THREE_MB })).id);
    };
    await Promise.all([fill(), fill()]);
    await restart();

    const page = await http.get('/instances?limit=1000');
    expect(page).toMatchObject({ total: 400, next_cursor: expect.any(String) });
    expect(page.items[0].variables.text).toHaveLength(THREE_MB.length);
    const jobs = await http.activate('work', 'w', { max_jobs: 1000 });
    expect(jobs[0].variables.text).toHaveLength(THREE_MB.length);

    const statuses = await Promise.all(
      times(400, async () => (await http.send('GET', `/instances/${ids[0]}`)).status),
    );
    expect([...new Set(statuses)].sort()).toEqual([200, 429]);

    await http.post('/signals/broadcast', { signal_name: 'Stop' });
    await http.advance();
    expect(await http.count('/instances?state=completed')).toBe(400);
  }, 400_000);

  it.each([
    ['one result', () => undefined],
    [
      'results of their own too',
      (ids) => ids.map((id) => ({ instance_id: id, variables: { id } })),
    ],
  ])('a cluster stores a large result once for its members, given %s', async (_, membersOf) => {
    const ship = m.job('ship', m.batched(20, 'name="thresholdRule" threshold="20" timeout="PT1H"'));
    const http = await system.http.sandboxWith(m.straight('p', ship));
    const ids = await Promise.all(times(20, async () => (await http.start('p', { group: 1 })).id));
    await http.advance();
    const [job] = await http.activate('ship', 'w');
    const members = membersOf(ids);
    const text = 'x'.repeat(1_000_000);
    await http.post(`/jobs/${job.id}/complete`, { worker_id: 'w', variables: { text }, members });
    await http.advance();

    for (const id of ids) {
      const { state, variables } = await http.get(`/instances/${id}`);
      expect([state, variables.text === text, variables.id]).toEqual([
        'completed',
        true,
        members && id,
      ]);
    }
    const stored = 'SELECT FROM shared_values WHERE stream_id = $1';
    expect(await sql(system.databaseUrl, stored, [job.batch.id])).toHaveLength(1);
  });

  it('a repeated request gets its large answer, which was stored only in the log', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.userTask('wait')));
    const body = { process_key: 'p', variables: { text: THREE_MB } };
    const start = () => http.send('POST', '/instances', body, { 'idempotency-key': 'large' });
    const first = await start();
    await http.post(`/instances/${first.body.id}/variables`, { variables: { text: 'later' } });

    expect((await start()).text === first.text).toBe(true);
    const [{ largest }] = await sql(
      system.databaseUrl,
      'SELECT max(length(answer)) AS largest FROM receipts',
    );
    expect(largest).toBeLessThan(20_000);
  });
});
