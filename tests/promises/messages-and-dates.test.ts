import { migrations } from '@millrace/store';
import { expect, it, onTestFinished } from 'vitest';
import * as m from '../support/models';
import { sql, startSystem } from '../support/system';

const launch = (date: string, task: string) =>
  m.model('launch', m.line(m.start(m.timer('Date', date)), m.userTask(task)));

/** Leaves the rows as 0.1.0 wrote them, so that the next start migrates them. */
async function undoMigrations(databaseUrl: string, names: RegExp) {
  for (const Migration of migrations.toReversed()) {
    const migration = new Migration();
    if (!names.test(migration.name)) continue;
    await migration.down({ query: (text) => sql(databaseUrl, text) });
    await sql(databaseUrl, 'DELETE FROM millrace_migrations WHERE name = $1', [migration.name]);
  }
}

it('remembers the start dates and the messages from before the upgrade', async () => {
  const before = await startSystem();
  onTestFinished(before.stop);
  const date = '2030-01-08T09:00:00Z';
  const waiter = m.straight('waiter', m.catching('wait', m.message('paid')));
  let http = await before.http.sandboxWith(launch(date, 'a'), waiter);
  const publish = async (message_id: string, ttl?: string) =>
    (await http.post('/messages', { message_name: 'paid', message_id, ttl })).outcome;
  await http.advance('P2D');
  await http.start('waiter');
  const outcomes = [await publish('a'), await publish('b'), await publish('c', 'P1D')];
  expect(outcomes).toEqual(['correlated', 'dropped', 'buffered']);
  await before.stop();

  await undoMigrations(before.databaseUrl, /^(RecipientGroups|FiredDates)/);
  const after = await startSystem({ databaseUrl: before.databaseUrl });
  onTestFinished(after.stop);
  http = http.with({ url: after.url });
  const repeats = [await publish('a'), await publish('b'), await publish('c')];
  expect(repeats).toEqual(['duplicate', 'dropped', 'duplicate']);
  const { id } = await http.start('waiter');
  await http.deploy(launch(date, 'b'));
  await http.advance();
  expect((await http.get(`/instances/${id}`)).state).toBe('completed');
  expect(await http.count('/instances?process_key=launch')).toBe(1);
});
