import { expect, it } from 'vitest';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';

const system = useSharedSystem();

/** Version n waits at the job "vn", however it is started. */
const version = (n) =>
  m.model(
    'p',
    m.line(m.start(), m.job(`v${n}`)),
    ...Object.entries({
      message: m.message('go'),
      signal: m.signal('go'),
      hourly: m.timer('Cycle', 'R/PT1H'),
    }).map(
      ([id, trigger]) =>
        `${m.start(trigger, id)}<sequenceFlow id="${id}_flow" sourceRef="${id}" targetRef="v${n}"/>`,
    ),
  );
const caller = (binding = '') =>
  m.straight('caller', `<callActivity id="call" calledElement="p" ${binding}/>`);

async function withVersions(count) {
  const http = await system.http.sandbox();
  const ids = [];
  for (let n = 1; n <= count; n++) ids.push((await http.deploy(version(n))).processes[0].id);
  return { http, ids };
}

/** Tries every way to start the process, and gives the jobs of the instances that result. */
async function startInEveryWay(http) {
  const before = await http.count('/jobs');
  await http.send('POST', '/instances', { process_key: 'p' });
  await http.post('/messages', { message_name: 'go' });
  await http.post('/signals/broadcast', { signal_name: 'go' });
  await http.start('caller');
  await http.advance('PT1H');
  return (await http.all('/jobs')).slice(before).map((job) => job.element_id);
}

it('hands the key, the calls and the start events to the newest version that is left', async () => {
  const { http, ids } = await withVersions(3);
  await http.deploy(caller());
  const running = await http.start('p');

  expect((await http.send('POST', `/processes/${ids[2]}/retire`)).status).toBe(204);
  expect(await startInEveryWay(http)).toEqual(Array(5).fill('v2'));
  expect((await http.get('/processes/p')).version).toBe(2);
  expect(await http.all('/processes?key=p&latest=true')).toMatchObject([{ version: 2 }]);
  expect(await http.get(`/processes/${ids[2]}`)).toMatchObject({
    retired_at: '2030-01-07T09:00:00.000Z',
    retired_by: expect.any(String),
    start_timers: [],
  });
  const [job] = await http.activate('v3', 'w');
  await http.post(`/jobs/${job.id}/complete`, { worker_id: 'w' });
  expect((await http.get(`/instances/${running.id}`)).state).toBe('completed');

  await http.post(`/processes/${ids[2]}/reinstate`);
  expect(await startInEveryWay(http)).toEqual(Array(5).fill('v3'));
});

it('starts nothing once all versions are retired, and a call is cured by reinstating one', async () => {
  const { http, ids } = await withVersions(2);
  await http.deploy(caller());
  for (const id of ids) await http.post(`/processes/${id}/retire`);
  expect(await startInEveryWay(http)).toEqual([]);
  expect((await http.send('POST', '/instances', { process_key: 'p' })).status).toBe(409);

  const [incident] = await http.all('/incidents');
  expect(incident.message).toContain('or reinstate it. Then resolve this incident.');
  await http.post(`/processes/${ids[0]}/reinstate`);
  await http.post(`/incidents/${incident.id}/resolve`);
  await http.advance();
  expect(await http.all('/jobs')).toMatchObject([{ element_id: 'v1' }]);
});

it('refuses a start, a restart and a call that name the retired version', async () => {
  const { http, ids } = await withVersions(2);
  await http.deploy(
    caller('camunda:calledElementBinding="version" camunda:calledElementVersion="1"'),
  );
  const { id } = await http.post('/instances', { definition_id: ids[0] });
  await http.post(`/processes/${ids[0]}/retire`);

  const refusals = [
    await http.send('POST', '/instances', { definition_id: ids[0] }),
    await http.send('POST', `/instances/${id}/restart`, {}),
  ];
  expect(refusals.map(({ body }) => body.code)).toEqual(['PROCESS_RETIRED', 'PROCESS_RETIRED']);
  await http.start('caller');
  await http.advance();
  expect(await http.all('/incidents')).toMatchObject([{ code: 'CALL_REFUSED' }]);
});

it("leaves the latest version's timers alone when an older one changes, or a request repeats", async () => {
  const { http, ids } = await withVersions(2);
  await http.advance('PT30M');
  for (const path of [`${ids[0]}/retire`, `${ids[0]}/reinstate`, `${ids[1]}/reinstate`]) {
    await http.post(`/processes/${path}`);
  }
  expect((await http.get('/processes/p')).start_timers[0].next_at).toBe('2030-01-07T10:00:00.000Z');
});

it('numbers the next deployment after the retired versions', async () => {
  const { http, ids } = await withVersions(2);
  const deploy = async (n) => (await http.deploy(version(n))).processes[0].version;
  await http.post(`/processes/${ids[1]}/retire`);
  expect([await deploy(1), await deploy(2)]).toEqual([1, 3]);
  for (let left = 2; left > 0; left--) await http.post('/processes/p/retire');
  expect(await deploy(2)).toBe(4);
  expect((await http.start('p')).waiting_at).toEqual(['v2']);
});

it('does not fire a start date again after a reinstatement', async () => {
  const once = m.model('p', m.line(m.start(m.timer('Date', '2030-01-07T10:00:00Z')), m.job('a')));
  const http = await system.http.sandboxWith(once);
  await http.advance('PT2H');
  await http.post('/processes/p/retire');
  await http.post('/processes/p/reinstate');
  await http.advance('PT1H');
  expect(await http.count('/instances')).toBe(1);
});
