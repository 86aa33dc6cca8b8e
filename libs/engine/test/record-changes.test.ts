import { describe, expect, it } from 'vitest';
import { started } from './support/instance';
import { flows, forEach, line, model, on, timer, user, wait, when } from './support/model';

const target = { type: 'lead', id: '7' };

function report(instance, type, record, previous = null) {
  const waits = [...instance.waits.values()].filter(({ name }) => name === type);
  const variables = { change: 'updated', record, previous };
  return instance.send({ type: 'deliver', subscriptionIds: waits.map(({ id }) => id), variables });
}

const handler = (attributes, trigger) =>
  `<subProcess id="handler" triggeredByEvent="true">
    <startEvent id="on" isInterrupting="false" ${attributes}>${trigger}</startEvent>
    ${user('handle')}${flows('on handle')}</subProcess>`;
const onRecord = (type) => handler(`millrace:recordType="${type}"`, when('record.n > 0'));

it('checks a change against thousands of conditions, in slices', () => {
  const body = `<subProcess id="each">${forEach('inputCollection="=items" inputElement="item"')}
    ${wait('raised', when('record.n > previous.n + item'))}</subProcess>`;
  const items = Array.from({ length: 3000 }, (_, index) => index);
  const instance = started(line(body), { items }, { target });
  const slices = () => instance.log.filter(({ type }) => type === 'WorkPostponed').length;
  const before = slices();
  report(instance, 'lead', { n: 2990 }, { n: 0 });
  expect([instance.passed('raised'), slices() > before]).toEqual([2990, true]);
}, 60_000);

it('leaves `previous` an ordinary variable in an instance without a target', () => {
  const instance = started(line(wait('w', when('previous = 1'))));
  expect(instance.set({ previous: 1 }).state.status).toBe('completed');
});

describe('a migration', () => {
  const work = line(user('work'));

  it.each([
    ['payment', 'payment'],
    ['payment', 'refund'],
    ['payment', 'lead'],
    ['lead', 'payment'],
  ])('from a handler for %s to one for %s follows the new type', (from, to) => {
    const instance = started(work + onRecord(from), {}, { target });
    expect(instance.migrate(work + onRecord(to))).toBeUndefined();
    if (from !== to) expect(report(instance, from, { n: 1 }).passed('on')).toBe(0);
    expect(report(instance, to, { n: 1 }).passed('on')).toBe(1);
  });

  it('keeps the job that lists records for an event sub-process', () => {
    const listing = 'millrace:recordType="invoice" millrace:recordsTopic="overdue"';
    const body = work + handler(listing, timer('PT1H'));
    const instance = started(body).fire('on');
    expect(instance.migrate(body)).toBeUndefined();
    expect([...instance.waits.values()].map(({ kind }) => kind)).toEqual(['task', 'job']);
    expect(instance.complete('on', { records: [{ id: 1 }] }).waitingAt).toEqual(['handle', 'work']);
  });

  it('keeps the key that an instance holds until it ends', () => {
    const start = `<startEvent id="s" millrace:oneInstancePerKey="true">${on('message', 'A')}</startEvent>`;
    const body = model(`${start}${user('work')}${flows('s work')}`);
    const instance = started(body, {}, { businessKey: 'k' });
    expect([instance.migrate(body), instance.sent]).toEqual([undefined, []]);
    expect(instance.complete('work').sent).toEqual([
      { to: 'keyRelease', processKey: 'p', key: 'k' },
    ]);
  });
});
