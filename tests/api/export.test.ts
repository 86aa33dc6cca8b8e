import { attribute, children, parseXml } from '@millrace/xml';
import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { transports } from '../support/system';

const review = m.model(
  'review',
  m.line(m.start(), m.userTask('check', 'name="Check &lt;it&gt;"'), m.job('file'), m.end()),
  m.line(m.boundary('late', 'file', m.timer('Duration', 'PT1H')), m.end('dropped')),
);
const loop = `<multiInstanceLoopCharacteristics><loopCardinality>1500</loopCardinality></multiInstanceLoopCharacteristics>`;
const long = m.straight('long', `<task id="many">${loop}</task>`, m.job('last'));

const valuesOf = (element) =>
  Object.fromEntries(
    element.children.map((each) => [attribute(each, 'key'), attribute(each, 'value')]),
  );

async function traces(http: Http, query = '') {
  const { status, headers, text } = await http.send('GET', `/history.xes${query}`);
  expect([status, headers.get('content-type')]).toEqual([200, 'application/xml; charset=utf-8']);
  const log = parseXml('history.xes', text);
  if (!log.ok) throw new Error(log.problem.message);
  return children(log.value, 'trace').map((trace) => ({
    id: valuesOf(trace)['concept:name'],
    state: valuesOf(trace).state,
    events: children(trace, 'event').map((event) => Object.values(valuesOf(event)).join(' ')),
  }));
}

describe.each(transports)('the XES export over the %s bus', (transport) => {
  const system = useSharedSystem(transport);

  it('tells what an instance did, when, and who completed its user task', async () => {
    const http = await system.http.sandbox();
    await http.deploy(review);
    const { id } = await http.start('review');
    const [task] = (await http.get('/tasks')).items;
    await http.post(`/tasks/${task.id}/claim`, { assignee: 'clerk' });
    await http.advance('PT5M');
    await http.post(`/tasks/${task.id}/complete`, {});
    await http.advance('PT2H');

    const at = (time) => `2030-01-07T${time}:00.000+00:00`;
    const events = [
      `start start ${at('09:00')}`,
      `start complete ${at('09:00')}`,
      `Check <it> start ${at('09:00')}`,
      `Check <it> complete ${at('09:05')} clerk`,
      `file start ${at('09:05')}`,
      `late start ${at('10:05')}`,
      `late complete ${at('10:05')}`,
      `file ate_abort ${at('10:05')}`,
      `dropped start ${at('10:05')}`,
      `dropped complete ${at('10:05')}`,
    ];
    expect(await traces(http)).toEqual([{ id, state: 'completed', events }]);
    expect(await traces(await system.http.sandbox(), `?instance_id=${id}`)).toEqual([]);
  });

  it('pages through many instances and long histories, and filters them', async () => {
    const http = await system.http.sandbox();
    await http.deploy(review, long);
    const { id } = await http.start('long');
    await http.post(`/instances/${id}/cancel`);
    await http.post('/instances/bulk', { items: times(230, () => ({ process_key: 'review' })) });

    const all = await traces(http);
    expect(all.map((trace) => trace.id)).toEqual(
      (await http.all('/instances')).map((each) => each.id),
    );
    expect(all[0].events).toHaveLength(2 + 2 * 1500 + 2);
    expect(all[0].events.at(-1)).toMatch(/^last ate_abort/);
    expect(await traces(http, '?process_key=review')).toHaveLength(230);
    expect(await traces(http, '?state=cancelled')).toEqual([all[0]]);
    expect(await traces(http, `?instance_id=${all[5].id}`)).toEqual([all[5]]);
    expect((await http.send('GET', '/history.xes?state=asleep')).status).toBe(400);
  });
});
