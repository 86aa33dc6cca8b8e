import { Client } from '@millrace/client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { sql, transports, useSystem } from '../support/system';

const ARRIVALS = 2000;
const GROUPS = 20;
const MAX_SIZE = 7;

describe.runIf(transports.includes('nats'))('two batching replicas', () => {
  const system = useSystem({
    transport: 'nats',
    layout: [['instances', 'timers'], ['batching'], ['batching']],
  });

  it('put each instance in one cluster of its group, though one is killed midway', async () => {
    const { http } = system;
    const client = new Client({ url: system.url });
    await http.deploy(
      m.straight(
        'p',
        m.job('ship', m.batched(MAX_SIZE, 'name="thresholdRule" threshold="7" timeout="PT3S"')),
      ),
    );
    const worker = client.work('ship', (job) => ({ cluster: job.batch!.id }), {
      lockMs: 5000,
      onError: () => undefined,
    });
    onTestFinished(() => worker.stop());
    const joined = async () =>
      (await sql(system.databaseUrl, `SELECT FROM log WHERE events::text LIKE '%"MemberJoined"%'`))
        .length;

    const starting = Promise.all(
      times(40, (part) =>
        client.startInstances({
          items: times(ARRIVALS / 40, (n) => ({
            process_key: 'p',
            variables: { group: (part + n) % GROUPS },
          })),
        }),
      ),
    );
    await eventually(async () => expect(await joined()).toBeGreaterThan(50));
    await system.servers[2]!.stop('SIGKILL');
    expect(await joined()).toBeLessThan(ARRIVALS);
    await starting;
    await eventually(
      async () => expect(await http.count('/instances?state=completed')).toBe(ARRIVALS),
      200_000,
    );

    const instances = new Map(
      (await http.all('/instances')).map((each) => [each.id, each.variables]),
    );
    const members: string[] = [];
    for (const cluster of await http.all('/batches?state=terminated')) {
      const events = await http.all(`/batches/${cluster.id}/events`);
      const ids = events
        .filter(({ type }) => type === 'MemberJoined')
        .map(({ data }) => data.member_id.split('.')[0]);
      expect(ids.length).toBeLessThanOrEqual(MAX_SIZE);
      expect(ids.map((id) => instances.get(id))).toEqual(
        ids.map(() => ({ group: instances.get(ids[0]).group, cluster: cluster.id })),
      );
      members.push(...ids);
    }
    expect(members.sort()).toEqual([...instances.keys()].sort());
    expect((await millrace(['replay', '--verify', '--database', system.databaseUrl])).code).toBe(0);
  }, 300_000);
});
