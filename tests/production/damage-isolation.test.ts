import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import * as m from '../support/models';
import { sql, useSystem } from '../support/system';

const system = useSystem();
const order = m.straight('order', m.job('work'));

it('refuses a job of an instance that another replica has quarantined, although it is cached', async () => {
  const http = await system.http.sandboxWith(order);
  const { id } = await http.start('order');
  const [job] = await http.activate('work', 'w');
  await sql(
    system.databaseUrl,
    `INSERT INTO quarantine (id, org_id, code, message, since) VALUES ($1, $2, 'PROCESSING_FAILED', '', 0)`,
    [id, http.org],
  );

  const refused = await http.send('POST', `/jobs/${job.id}/complete`, { worker_id: 'w' });
  expect(refused.body).toMatchObject({ status: 409, code: 'INSTANCE_QUARANTINED' });
});

it('delivers the outbox messages that share a page with damaged ones', async () => {
  const http = await system.http.sandboxWith(order);
  const { id } = await http.start('order');
  const valid = JSON.stringify({ to: 'instance', instanceId: id, command: { type: 'suspend' } });
  await sql(
    system.databaseUrl,
    `INSERT INTO outbox (retry_at, lane, sender, id, org_id, actor, content)
     SELECT now(), 'key' || place, 'instances', 'id' || place, $1, 'test', content
     FROM unnest($2::text[]) WITH ORDINALITY AS given (content, place)`,
    [http.org, ['null', '{"to":"nowhere"}', valid]],
  );

  await eventually(async () => {
    const left = await sql(system.databaseUrl, 'SELECT lane FROM outbox ORDER BY lane');
    expect(left).toEqual([{ lane: 'key1' }, { lane: 'key2' }]);
  });
  expect(await http.get(`/instances/${id}`)).toMatchObject({ state: 'suspended' });
});

it('delivers a message that was held after its quarantine had ended', async () => {
  const http = await system.http.sandboxWith(order);
  const { id } = await http.start('order');
  await sql(
    system.databaseUrl,
    `INSERT INTO outbox (lane, sender, id, org_id, actor, content) VALUES ($1, 'held', 'late', $2, 'test', $3)`,
    [
      `held:${id}`,
      http.org,
      JSON.stringify({ to: 'instance', instanceId: id, command: { type: 'terminate' } }),
    ],
  );
  await eventually(async () =>
    expect(await http.get(`/instances/${id}`)).toMatchObject({ state: 'terminated' }),
  );
});

it('quarantines only the instance whose stored values PostgreSQL cannot read', async () => {
  const http = await system.http.sandboxWith(order);
  const healthy = await http.start('order');
  const damaged = await http.start('order', { text: randomBytes(10_000).toString('hex') });
  // A large value lies in a table of chunks, which can be changed only while it counts as a plain one.
  const [{ chunks }] = await sql(
    system.databaseUrl,
    "SELECT reltoastrelid::regclass::text AS chunks FROM pg_class WHERE oid = 'log'::regclass",
  );
  const setKind = (kind: string) =>
    `UPDATE pg_class SET relkind = '${kind}' WHERE oid = '${chunks}'::regclass`;
  await system.servers[0]!.stop();
  await sql(system.databaseUrl, `${setKind('r')}; DELETE FROM ${chunks}; ${setKind('t')}`);
  await system.servers[0]!.start();

  expect(await http.all('/instances')).toMatchObject([
    healthy,
    { id: damaged.id, quarantined: true },
  ]);
});
