import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import * as m from '../support/models';
import { useSystem } from '../support/system';

const storm = (key: string) =>
  m.model(key, m.line(m.start(m.signal('Again')), m.throwing('echo', m.signal('Again')), m.end()));
const loop = m.model(
  'runaway',
  m.line(m.start(), '<task id="a"/>', '<task id="b"/>'),
  '<sequenceFlow id="back" sourceRef="b" targetRef="a"/>',
);

describe('on the services', () => {
  // With this heap a page has its full size of 32 MiB, whatever the machine's memory.
  const system = useSystem({ env: { NODE_OPTIONS: '--max-old-space-size=4096' } });

  it.each([
    ['an endless loop', [loop]],
    [
      'a signal storm',
      [m.straight('runaway', m.throwing('say', m.signal('Again'))), storm('left'), storm('right')],
    ],
    ['endless recursion', [m.straight('runaway', m.call('again', 'runaway'))]],
  ])('%s ends in an incident while other instances go on', async (_, files) => {
    const http = await system.http.sandbox();
    await http.deploy(...files, m.sizeTable(), m.straight('bystander', m.decide('kind', 'size')));

    await http.start('runaway');
    const bystander = await http.start('bystander', { amount: 1 }, { wait_ms: 60_000 });
    await http.advance();

    expect(bystander.state).toBe('completed');
    expect((await http.get('/incidents?limit=1')).items).toMatchObject([
      { code: expect.stringMatching(/RUNAWAY|LOOP/) },
    ]);
  });

  it('a history of very large events comes in shorter pages', async () => {
    const http = await system.http.sandbox();
    await http.deploy(m.straight('p', m.userTask('wait')));
    const { id, version } = await http.start('p');
    for (let n = 0; n < 10; n++) {
      await http.post(`/instances/${id}/variables`, {
        variables: { text: String(n).repeat(4_000_000) },
      });
    }

    for (const order of ['asc', 'desc']) {
      const first = await http.get(`/instances/${id}/events?order=${order}`);
      const second = await http.get(
        `/instances/${id}/events?order=${order}&cursor=${first.next_cursor}`,
      );
      expect(second.next_cursor).toBeNull();
      expect(new Set([...first.items, ...second.items].map((event) => event.version)).size).toBe(
        version + 10,
      );
    }
    expect((await http.get(`/instances/${id}?at_version=${version + 10}`)).variables.text[0]).toBe(
      '9',
    );
    await http.post(`/tasks/${(await http.all('/tasks'))[0].id}/complete`);
    expect((await http.send('GET', '/history.xes')).text).toContain('value="end"');
  });

  it('a multi-instance of 5,000 jobs is worked off in bulk, and keeps its order', async () => {
    const http = await system.http.sandbox();
    const each = `<multiInstanceLoopCharacteristics><extensionElements>
      <zeebe:loopCharacteristics inputCollection="=for n in 1..5000 return n" inputElement="n" outputCollection="squares" outputElement="=square"/>
    </extensionElements></multiInstanceLoopCharacteristics>`;
    await http.deploy(m.straight('p', m.job('square', each)));
    const { id } = await http.start('p');

    for (let round = 0; round < 5; round++) {
      const jobs = (
        await http.post('/jobs/activate', { worker_id: 'w', topic: 'square', max_jobs: 1000 })
      ).items;
      const items = jobs.map((job: { id: string; variables: { n: number } }) => ({
        id: job.id,
        variables: { square: job.variables.n ** 2 },
      }));
      await http.post('/jobs/complete', { worker_id: 'w', items: items.reverse() });
    }

    expect(await http.get(`/instances/${id}`)).toMatchObject({
      state: 'completed',
      variables: { squares: times(5000, (n) => (n + 1) ** 2) },
    });
  });
});
