import { api } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import { NOW } from '../support/http';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { transports } from '../support/system';

const two = m.straight('two', m.job('first'), m.job('second'));

describe.each(transports)('instances over the %s bus', (transport) => {
  const system = useSharedSystem(transport);

  it('pages lists in both orders, with their totals', async () => {
    const http = await system.http.sandboxWith(two);
    const { items } = await http.post('/instances/bulk', {
      items: times(7, (n) => ({ process_key: 'two', business_key: n % 2 })),
    });
    const ids = items.map((item: api.Instance) => item.id);
    await http.post(`/instances/${ids[0]}/cancel`);
    const walk = async (path: string, field: string) => {
      const found = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await http.get(`${path}&limit=3&cursor=${cursor}`);
        found.push(...page.items.map((item: Record<string, unknown>) => item[field]));
        cursor = page.next_cursor;
      }
      return found;
    };

    expect(await walk('/instances?order=asc', 'id')).toEqual(ids);
    expect(await walk('/instances?order=desc', 'id')).toEqual(ids.toReversed());
    expect([
      await http.count('/instances?state=active'),
      await http.count('/instances?business_key=1'),
    ]).toEqual([6, 3]);
    const versions = times((await http.get(`/instances/${ids[0]}`)).version, (n) => n + 1);
    expect(await walk(`/instances/${ids[0]}/events?order=asc`, 'version')).toEqual(versions);
    expect(await walk(`/instances/${ids[0]}/events?order=desc`, 'version')).toEqual(
      versions.toReversed(),
    );
  });

  it('gives back each earlier state by replay, and counts by element', async () => {
    const http = await system.http.sandboxWith(two);
    const seen = [await http.start('two', { n: 0 })];
    const path = `/instances/${seen[0].id}`;
    for (const n of [1, 2]) {
      await http.advance('PT1H');
      await http.post(`/jobs/${(await http.all('/jobs'))[0].id}/complete`, { variables: { n } });
      seen.push(await http.get(path));
    }

    for (const state of seen) {
      expect(await http.get(`${path}?at_version=${state.version}`)).toEqual(state);
    }
    for (let version = 1; version <= seen[2].version; version++) {
      expect(api.instance.parse(await http.get(`${path}?at_version=${version}`)).version).toBe(
        version,
      );
    }
    expect(await http.get(`${path}?at=2030-01-07T11:30:00+01:00`)).toEqual(seen[1]);
    expect((await http.send('GET', `${path}?at_version=${seen[2].version + 1}`)).status).toBe(404);
    const statistics = await http.get('/processes/two/statistics');
    expect(statistics.instances).toEqual({ completed: 1 });
    expect(statistics.elements).toContainEqual({
      element_id: 'first',
      active: 0,
      completed: 1,
      incidents: 0,
      mean_duration_ms: 3_600_000,
    });
  });

  it('says who caused each event, and with which request', async () => {
    const http = await system.http.sandboxWith(
      m.straight('p', m.job('first'), m.catching('pause', m.timer('Duration', 'PT1S'))),
    );
    const { body } = await http.send(
      'POST',
      '/instances',
      { process_key: 'p' },
      { 'x-request-id': 'r-1' },
    );
    await http.post(`/jobs/${(await http.activate('first', 'packer'))[0].id}/complete`, {
      worker_id: 'packer',
    });
    await http.advance('PT1S');

    const events = await http.all(`/instances/${body.id}/events`);
    expect(events[0]).toMatchObject({
      version: 1,
      type: 'InstanceStarted',
      type_version: 1,
      at: NOW,
      request_id: 'r-1',
    });
    expect([...new Set(events.map((event) => event.actor))]).toEqual([
      'anonymous',
      'anonymous/worker:packer',
      'timer',
    ]);
  });

  it("shows the times in an event's data as ISO 8601, like all others", async () => {
    const http = await system.http.sandboxWith(
      m.straight('p', m.catching('pause', m.timer('Duration', 'PT1H'))),
    );
    const { id } = await http.start('p', { dueAt: 5, time: 6 });

    const events = await http.all(`/instances/${id}/events`);

    expect(events[0].data).toEqual({
      definition_id: expect.any(String),
      process_key: 'p',
      variables: { dueAt: 5, time: 6 },
    });
    expect(events.at(-1)).toMatchObject({
      type: 'TimerSet',
      data: { due_at: '2030-01-07T10:00:00.000Z' },
    });
  });

  it('moves an instance to a new version, after a dry run that changes nothing', async () => {
    const http = await system.http.sandboxWith(two);
    const before = await http.start('two');
    const [next] = (await http.deploy(m.straight('two', m.job('renamed'), m.userTask('added'))))
      .processes;
    const migrate = (more: object) =>
      http.send('POST', `/instances/${before.id}/migrate`, { definition_id: next.id, ...more });
    const mapping = { first: 'renamed' };

    expect((await migrate({})).body.detail).toContain('first');
    expect((await migrate({ mapping, dry_run: true })).body.waiting_at).toEqual(['renamed']);
    expect(await http.get(`/instances/${before.id}`)).toEqual(before);
    await migrate({ mapping });
    await http.post(`/jobs/${(await http.all('/jobs?element_id=renamed'))[0].id}/complete`);

    expect(await http.get(`/instances/${before.id}`)).toMatchObject({
      definition_id: next.id,
      waiting_at: ['added'],
    });
    expect((await http.all(`/instances/${before.id}/events`)).map((event) => event.type)).toContain(
      'InstanceMigrated',
    );
    expect(await http.get(`/instances/${before.id}?at_version=${before.version}`)).toEqual(before);
  });
});
