import { beforeAll, describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import { type Body, type Http, NOW } from '../support/http';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { search, startMany, where } from './support';

const system = useSharedSystem();

describe('a search by variable', () => {
  const values: Record<string, object> = {
    ann: { total: 10, customer: { email: 'ann@example.org' }, tags: ['new', 7], paid: true },
    bob: { total: 250.5, customer: { email: 'bob@example.com' }, tags: [], paid: null },
    text: { total: '10', 'customer.email': 'dotted', items: [{ sku: 'a-1' }] },
    typed: {
      total: { $feel: '9007199254740993' },
      day: { $feel: 'date("2030-03-01")' },
      at: { $feel: 'date and time("2030-03-01T10:00:00+02:00")' },
    },
    odd: { note: `100%_\\ '; -- \0 \ud800`, ['__proto__']: 1, look: { $date: 'not one' } },
    large: {
      total: 11,
      page: `${'x'.repeat(300_000)}needle`,
      big: { pad: 'y'.repeat(9000), k: 5 },
    },
    wide: Object.fromEntries(times(5000, (n) => [`variable_${n}`, `value ${n}`])),
  };
  const names = new Map<string, string>();
  let http: Http;

  beforeAll(async () => {
    http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    for (const [name, variables] of Object.entries(values)) {
      names.set((await http.start('p', variables)).id, name);
    }
    await (await system.http.sandboxWith(m.straight('p'))).start('p', values.ann);
  });

  it.each<[string, string, unknown, string[]]>([
    ['total', 'eq', 10, ['ann']],
    ['total', 'eq', '10', ['text']],
    ['total', 'neq', 10, ['bob', 'text', 'typed', 'large']],
    ['total', 'gt', 11, ['bob', 'typed']],
    ['total', 'gte', 11, ['bob', 'typed', 'large']],
    ['total', 'lt', 11, ['ann']],
    ['total', 'lte', 11, ['ann', 'large']],
    ['total', 'eq', { $feel: '9007199254740993' }, ['typed']],
    ['total', 'eq', 9007199254740992, []],
    ['paid', 'eq', true, ['ann']],
    ['paid', 'eq', null, ['bob']],
    ['customer.email', 'eq', 'ann@example.org', ['ann']],
    ['customer.email', 'eq', 'dotted', ['text']],
    ['customer.email', 'contains', '@example.', ['ann', 'bob']],
    ['customer', 'eq', { email: 'bob@example.com' }, ['bob']],
    ['tags', 'contains', 'new', ['ann']],
    ['tags', 'contains', 7, ['ann']],
    ['tags', 'eq', [], ['bob']],
    ['items.0.sku', 'eq', 'a-1', ['text']],
    ['day', 'eq', '2030-03-01', ['typed']],
    ['day', 'eq', { $feel: 'date("2030-03-01")' }, ['typed']],
    ['day', 'lt', '2030-03-02', ['typed']],
    ['at', 'lt', '2030-03-01T09:00:00Z', ['typed']],
    ['at', 'gt', '2030-03-01T09:00:00Z', []],
    ['note', 'eq', `100%_\\ '; -- \0 \ud800`, ['odd']],
    ['note', 'contains', '%_\\', ['odd']],
    ['customer.email', 'contains', '%', []],
    ['__proto__', 'eq', 1, ['odd']],
    ['look.$date', 'eq', 'not one', ['odd']],
    ['page', 'contains', 'needle', ['large']],
    ['page', 'eq', `${'x'.repeat(300_000)}needle`, ['large']],
    ['page', 'eq', 'x'.repeat(300_000), []],
    ['big.k', 'eq', 5, ['large']],
    ['variable_4999', 'eq', 'value 4999', ['wide']],
    ['missing', 'neq', 1, []],
  ])('%#: %s %s', async (name, op, value, expected) => {
    const found = await search(http, where(name, op, value));
    expect(found.map((id) => names.get(id))).toEqual(expected);
  });

  it.each([
    [{ state: 'running' }, 'filter.state'],
    [{ proces_key: 'p' }, 'proces_key'],
    [{ started_after: 'yesterday' }, 'filter.started_after'],
    [{ variables: [{ name: 'total' }] }, 'value'],
    [where('total', 'like', 1), 'op'],
    [where('total', 'gt', true), '"gt" needs a number'],
  ])('refuses %j', async (filter, words) => {
    const { status, body } = await http.send('POST', '/instances/search', { filter });
    expect([status, body.detail]).toEqual([400, expect.stringContaining(words)]);
  });
});

describe('a search', () => {
  it('reflects each write that was acknowledged before it, also beside other writers', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    await Promise.all(
      times(4, async (writer) => {
        const { id } = await http.start('p');
        for (let round = 0; round < 6; round++) {
          // The value changes between small and large, which are stored in different places.
          const value = `${writer}-${round}`.padEnd(round % 3 === 1 ? 6000 : 0, '.');
          await http.post(`/instances/${id}/variables`, { variables: { value } });
          expect(await search(http, where('value', 'eq', value))).toEqual([id]);
          expect(await search(http, where('value', 'contains', `${writer}-${round - 1}`))).toEqual(
            [],
          );
        }
      }),
    );
  });

  it('finds tokens, incidents, callers, ids and times', async () => {
    const inner = `<subProcess id="sub">${m.line(m.start('', 'in'), m.job('pack'), m.end('out'))}</subProcess>`;
    const http = await system.http.sandboxWith(
      m.straight('order', m.job('check'), inner, m.call('delegate', 'child')),
      m.straight('child', m.job('ship')),
    );
    const [first, second, third] = await startMany(http, 'order', 3);
    const work = async (id: string, action: string, body?: object) =>
      http.post(`/jobs/${(await http.all(`/jobs?instance_id=${id}`))[0].id}/${action}`, body);
    expect(await search(http, { element_id: 'check' })).toEqual([first, second, third]);
    await work(first!, 'complete');
    await work(second!, 'fail', { retries: 0 });
    const [{ code }] = await http.all('/incidents');

    expect(await search(http, { element_id: 'check' })).toEqual([second, third]);
    expect(await search(http, { element_id: 'pack' })).toEqual([first]);
    expect(await search(http, { element_id: 'sub' })).toEqual([first]);
    expect(await search(http, { incident_code: code })).toEqual([second]);
    expect(await search(http, { incident_code: 'OTHER' })).toEqual([]);
    expect(await search(http, { element_id: 'check', has_incident: false })).toEqual([third]);
    expect(await search(http, { id_contains: third!.slice(-8).toUpperCase() })).toEqual([third]);
    expect(await search(http, { ids: [third, first, 'none'], ...where('n', 'gt', 0) })).toEqual([
      third,
    ]);
    expect(await search(http, { ids: [] })).toEqual([]);

    await http.advance('PT1H');
    await work(first!, 'complete');
    await http.post(`/instances/${third}/cancel`);
    await http.advance();
    const [child] = await search(http, { parent_id: first });
    expect(await search(http, { started_after: NOW })).toEqual([child]);
    expect(await search(http, { started_before: '2030-01-07T09:30:00Z' })).toHaveLength(3);
    expect(await search(http, { ended_after: NOW, state: 'cancelled' })).toEqual([third]);
    expect(await search(http, { ended_before: NOW })).toEqual([]);
    expect(await search(http, { process_key: 'order', element_id: 'check' })).toEqual([second]);
  });

  it.each(['asc', 'desc'])(
    'gives every match once, page by page, in the order %s',
    async (order) => {
      const http = await system.http.sandboxWith(m.straight('p'));
      const ids = await startMany(http, 'p', 25, (n) => ({ isEven: n % 2 === 0 }));
      const seen: string[] = [];
      let cursor: string | undefined;
      do {
        const filter = where('isEven', 'eq', true);
        const page = await http.post('/instances/search', { filter, order, limit: 5, cursor });
        expect(page.total).toBe(13);
        seen.push(...page.items.map(({ id }: Body) => id));
        cursor = page.next_cursor;
      } while (cursor);
      const even = ids.filter((_, n) => n % 2 === 0);
      expect(seen).toEqual(order === 'asc' ? even : even.reverse());
    },
  );
});

it('groups incidents by process, element and code, the largest group first', async () => {
  const http = await system.http.sandboxWith(
    m.straight('a', m.job('work')),
    m.straight('b', m.job('work')),
  );
  await startMany(http, 'a', 2);
  await startMany(http, 'b', 3);
  for (const { id } of await http.all('/jobs')) {
    await http.post(`/jobs/${id}/fail`, { retries: 0, error_message: 'The bank is down' });
  }
  const [example] = await http.all('/incidents');
  const { code } = example;

  const first = await http.get('/incidents/groups?limit=1');
  expect(first).toMatchObject({ total: 2, items: [{ process_key: 'b', count: 3 }] });
  const group = { process_key: 'a', element_id: 'work', code, count: 2, example };
  const last = { total: 2, items: [group], next_cursor: null };
  expect(await http.get(`/incidents/groups?cursor=${first.next_cursor}`)).toEqual(last);
  expect((await http.get('/incidents/groups?process_key=a')).items).toEqual([group]);
});
