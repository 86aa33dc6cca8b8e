import { expect, it } from 'vitest';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { useSharedSystem } from '../support/shared-system';

const system = useSharedSystem();

const version = (duration) =>
  m.straight(
    'p',
    m.job('a'),
    m.job('b'),
    m.catching('nap', m.timer('Duration', duration)),
    m.job('c'),
  );

async function inNewOrg() {
  const http = await system.http.sandboxWith(version('PT1H'));
  const run = (...args) => millrace([...args, '--url', http.url, '--org', http.org]);
  return { http, run, json: async (...args) => JSON.parse((await run(...args, '--json')).stdout) };
}

it('starts at an element, moves the token, sets a local variable, and restarts', async () => {
  const { http, run, json } = await inNewOrg();
  const { id, ...started } = await json('start', 'p', '--start-at', 'b', '--target', 'Order=7');
  expect(started).toMatchObject({ waiting_at: ['b'], target: { type: 'Order', id: '7' } });

  const move = ['modify', id, '--terminate', 'b', '--activate', 'c', '--local', 'n=1'];
  expect(await run(...move, '--dry-run')).toMatchObject({
    stdout: expect.stringMatching(/waiting at +c:/),
    stderr: expect.stringContaining('Nothing has changed'),
  });
  expect((await json(...move, '--reason', 'Late')).waiting_at).toEqual(['c']);
  expect(await run(...move)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No token is at "b"'),
  });
  expect((await run('modify', id)).code).toBe(2);

  await run('set', id, '--element', 'c', '--var', 'm=2');
  expect((await run('tokens', id)).stdout).toMatch(/c +\{"n":1,"m":2\}/);
  await http.post(`/instances/${id}/cancel`);
  expect((await json('restart', id, '--at-version', String(started.version))).waiting_at).toEqual([
    'b',
  ]);
});

it('warns of a timer in a migration, reschedules it, and retires the version', async () => {
  const { http, run, json } = await inNewOrg();
  const { id } = await http.start('p', {}, { start_at: ['nap'] });
  await http.deploy(version('PT5H'));

  expect((await run('migrate', id, '--dry-run')).stderr).toContain(
    'warning, for 1 instance: The timer "nap"',
  );
  await run('migrate', id, '--reset-timers');
  const [timer] = (await json('timers', id)).items;
  expect(timer.due_at).toBe('2030-01-07T14:00:00.000Z');
  await run('reschedule', timer.id, 'now');
  await http.advance();
  expect((await http.get(`/instances/${id}`)).waiting_at).toEqual(['c']);

  expect((await run('retire', 'p')).stdout).toContain('p@2 is retired. New instances run p@1.');
  expect((await run('reinstate', 'p@2')).stdout).toContain('New instances run p@2.');
});
