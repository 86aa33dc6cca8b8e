import { expect, it } from 'vitest';
import { line } from './models';
import { useSharedServer } from './server';

const server = useSharedServer();

/** In a sandbox, where `PT0S` waits until a report has been delivered. */
async function watch(on, condition) {
  const client = await server.newOrg({ clock: '2030-01-07T09:00:00Z' });
  const start = `<startEvent id="start" millrace:recordType="lead" millrace:on="${on}">
    <conditionalEventDefinition><condition>${condition}</condition></conditionalEventDefinition></startEvent>`;
  await client.deploy([line('p', ['<userTask id="task" />'], { start })]);
  async function report(...reports) {
    await Promise.all(
      reports.map((each) => client.reportRecord({ type: 'lead', id: 1, data: {}, ...each })),
    );
    await client.advanceClock({ duration: 'PT0S' });
    return client.listInstances().all();
  }
  return { client, report };
}

it.each([
  ['created', ['new']],
  ['updated', ['old']],
  ['saved', ['new', 'old']],
])('a start on "%s" takes the records %j', async (on, ids) => {
  const { report } = await watch(on, 'true');
  const instances = await report(
    { id: 'new', change: 'created' },
    { id: 'old', change: 'updated' },
    { id: 'other', change: 'created', type: 'invoice' },
  );
  expect(instances.map(({ target }) => target.id).sort()).toEqual(ids);
});

it('compares a record with its last report', async () => {
  const { report } = await watch('updated', 'record.owner != previous.owner');
  await report({ change: 'created', data: { owner: 'north' } });
  expect(await report({ change: 'updated', data: { owner: 'north' } })).toEqual([]);
  expect(await report({ change: 'updated', data: { owner: 'south' } })).toHaveLength(1);
});

it('has one active instance for a record, which follows it', async () => {
  const { client, report } = await watch('saved', 'true');
  expect(await report(...Array(10).fill({ change: 'updated' }))).toHaveLength(1);
  const [instance, ...others] = await report({ change: 'updated', data: { value: 2 } });
  expect([instance.variables.record.value, others]).toEqual([2, []]);

  await client.cancelInstance(instance.id);
  expect(await report({ change: 'updated' })).toHaveLength(2);
});
