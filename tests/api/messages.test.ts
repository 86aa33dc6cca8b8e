import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { transports } from '../support/system';

async function publish(http: Http, message_name: string, correlation_key: string, more = {}) {
  const body = { message_name, correlation_key, ttl: 'P1D', ...more };
  return (await http.post('/messages', body)).outcome;
}

function deployAs(http: Http, dialect: string, content: string) {
  return http.post(`/deployments?dialect=${dialect}`, { resources: [{ name: 'file', content }] });
}

async function taskElements(http: Http) {
  await http.advance();
  return (await http.all('/tasks')).map((task) => task.element_id).toSorted();
}

const waiter = (key: string) =>
  m.straight(key, m.catching('wait', m.message('paid')), m.userTask(`${key}_paid`));

describe.each(transports)('messages over the %s bus', (transport) => {
  const system = useSharedSystem(transport);

  it('never lets a new message pass an earlier one at an event-based gateway', async () => {
    const gateway = '<eventBasedGateway id="gateway"/>';
    const branch = (name: string) =>
      m.line(gateway, m.catching(name, m.message(name)), m.userTask(`got_${name}`));
    const http = await system.http.sandboxWith(
      m.model(
        'race',
        m.line(m.start(), gateway),
        ...['second', 'first', 'third'].map((name) => branch(name).replace(gateway, '')),
      ),
    );
    await Promise.all(
      times(25, async (n) => {
        await publish(http, 'first', `k${n}`);
        await publish(http, 'second', `k${n}`);
        await Promise.all([
          http.start('race', {}, { business_key: `k${n}` }),
          publish(http, 'third', `k${n}`),
        ]);
      }),
    );
    expect(await taskElements(http)).toEqual(times(25, () => 'got_first'));
  });

  it('starts one instance at a time for a key, from messages that come at once', async () => {
    const http = await system.http.sandbox();
    const work = m.userTask('work');
    const second = m.line(m.start(m.message('b'), 'other'), work).replace(work, '');
    await deployAs(
      http,
      'camunda8',
      m.model('case', m.line(m.start(m.message('a')), work), second),
    );
    const outcomes = await Promise.all(times(8, (n) => publish(http, n % 2 ? 'a' : 'b', 'k')));
    expect(outcomes.toSorted()).toEqual([...times(7, () => 'buffered'), 'started']);

    for (let round = 0; round < 8; round++) {
      await http.advance();
      const tasks = await http.all('/tasks');
      expect(tasks).toHaveLength(1);
      await http.post(`/tasks/${tasks[0].id}/complete`, {});
    }
    expect(await taskElements(http)).toEqual([]);
    expect(await http.count('/instances')).toBe(8);
  });

  it('serves each Camunda 8 process, and one instance of all other processes', async () => {
    const http = await system.http.sandboxWith(waiter('a'), waiter('b'));
    for (const key of ['c', 'd']) await deployAs(http, 'camunda8', waiter(key));
    for (const key of ['a', 'b', 'c', 'c', 'd']) await http.start(key, {}, { business_key: 'k' });
    expect(await publish(http, 'paid', 'k')).toBe('correlated');
    expect(await taskElements(http)).toEqual(['a_paid', 'c_paid', 'd_paid']);
  });

  it('gives a held message back to its own process only', async () => {
    const http = await system.http.sandbox();
    for (const key of ['a', 'b']) await deployAs(http, 'camunda8', waiter(key));
    const holder = await http.start('a', {}, { business_key: 'k' });
    for (const key of ['a', 'b', 'b']) await http.start(key, {}, { business_key: 'k' });
    await http.post(`/instances/${holder.id}/suspend`);
    await publish(http, 'paid', 'k');
    expect(await taskElements(http)).toEqual(['b_paid']);
    await http.post(`/instances/${holder.id}/cancel`);
    expect(await taskElements(http)).toEqual(['a_paid', 'b_paid']);
  });

  it('gives a held message back when a modification removes its token', async () => {
    const http = await system.http.sandboxWith(waiter('a'));
    const { id } = await http.start('a', {}, { business_key: 'k' });
    await http.post(`/instances/${id}/suspend`);
    const variables = { text: 'x'.repeat(100_000) };
    await publish(http, 'paid', 'k', { variables });
    const step = [{ element_id: 'wait' }];
    await http.post(`/instances/${id}/modify`, { terminate: step, activate: step });
    await http.post(`/instances/${id}/resume`);
    expect(await taskElements(http)).toEqual(['a_paid']);
    expect((await http.get(`/instances/${id}`)).variables).toEqual(variables);
  });

  it('keeps a held message through a migration, and refuses one that removes its event', async () => {
    const work = m.line(m.start(), m.userTask('work'));
    const event = m.line(m.boundary('note', 'work', m.message('paid'), false), m.end());
    const http = await system.http.sandboxWith(m.model('notes', work, event), waiter('a'));
    const { id } = await http.start('notes', {}, { business_key: 'k' });
    await http.post(`/instances/${id}/suspend`);
    await publish(http, 'paid', 'k');
    const migrate = async (...lines: string[]) => {
      const [{ id: definition_id }] = (await http.deploy(m.model('notes', ...lines))).processes;
      return (await http.send('POST', `/instances/${id}/migrate`, { definition_id })).status;
    };
    expect([await migrate(work), await migrate(event, work)]).toEqual([409, 200]);
    await http.post(`/instances/${id}/cancel`);
    await http.start('a', {}, { business_key: 'k' });
    expect(await taskElements(http)).toEqual(['a_paid']);
  });

  it('accepts the id of a dropped message again, once', async () => {
    const http = await system.http.sandboxWith(waiter('a'));
    const send = () => publish(http, 'paid', 'k', { ttl: null, message_id: 'one' });
    expect(await send()).toBe('dropped');
    await Promise.all(times(2, () => http.start('a', {}, { business_key: 'k' })));
    const outcomes = await Promise.all(times(4, send));
    expect(outcomes.toSorted()).toEqual(['correlated', 'duplicate', 'duplicate', 'duplicate']);
  });
});
