import { describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import { decide, job, straight } from '../support/models';
import { transports, useSystem } from '../support/system';

const js = (id: string, source: string) =>
  `<scriptTask id="${id}" scriptFormat="javascript" camunda:resultVariable="r"><script><![CDATA[${source}]]></script></scriptTask>`;

const decision = (id: string, source: string) =>
  `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" id="${id}" name="${id}" namespace="urn:${id}">
    <decision id="${id}" name="${id}"><literalExpression expressionLanguage="javascript">
    <text><![CDATA[${source}]]></text></literalExpression></decision></definitions>`;

const SLOW_BUILT_IN = '"a".repeat(1e6).indexOf("a".repeat(5e5) + "b")';

const HARMFUL = {
  slow: [SLOW_BUILT_IN, 'more than 5 seconds'],
  // On a busy machine the clock may run out before the steps do.
  endless: ['for (;;);', /too many steps|more than 5 seconds/],
  hog: ['var all = []; for (;;) all.push(new ArrayBuffer(1 << 20))', 'memory'],
} as const;

describe.each(transports)('scripts on %s', (transport) => {
  const system = useSystem({ transport });

  it('makes each harmful script an incident of its own, and runs other instances meanwhile', async () => {
    const http = await system.http.sandboxWith(
      ...Object.entries(HARMFUL).map(([key, [source]]) => straight(key, js('s', source))),
      decision('slowly', SLOW_BUILT_IN),
      decision('twice', 'n * 2'),
      straight('asks', decide('d', 'slowly')),
      straight('good', js('s', 'n + 1'), decide('d', 'twice'), js('t', 'r + 1')),
      straight('plain', job('j')),
    );
    const harmful = [...Object.keys(HARMFUL), 'asks'].map((key) => http.start(key));
    await eventually(async () => expect(await http.count('/instances')).toBe(4));

    const good = await Promise.all(times(10, (n) => http.start('good', { n })));
    await http.start('plain');
    expect(await http.activate('j', 'worker')).toHaveLength(1);
    for (const [n, { id }] of good.entries()) {
      await eventually(async () =>
        expect((await http.get(`/instances/${id}`)).variables.r).toBe(n + 2),
      );
    }
    // The slow scripts take ten seconds together, so all of the above did not wait for them.
    expect(await http.count('/incidents')).toBeLessThan(4);

    const ids = (await Promise.all(harmful)).map(({ id }) => id);
    await eventually(async () => expect(await http.count('/incidents')).toBe(4));
    const incidents = await http.all('/incidents');
    const messages = ids.map((id) => incidents.find((each) => each.instance_id === id).message);
    const reasons = [...Object.values(HARMFUL).map(([, reason]) => reason), 'more than 5 seconds'];
    expect(messages).toEqual(reasons.map((reason) => expect.stringMatching(reason)));
  });
});

describe('an instance whose script is running', () => {
  const system = useSystem();

  async function startedWith(source: string) {
    const http = await system.http.sandboxWith(straight('p', js('s', source), job('j')));
    // The answer waits for the script, and is lost if the server is killed.
    http.start('p').catch(() => undefined);
    await eventually(async () => expect(await http.count('/instances')).toBe(1));
    const [{ id }] = await http.all('/instances');
    return { http, id };
  }

  it('runs it again after a crash, and keeps one result', async () => {
    const { http, id } = await startedWith('for (var i = 0; i < 8e6; i++); i');
    await system.servers[0].stop('SIGKILL');
    await system.servers[0].start();

    await eventually(async () =>
      expect((await http.get(`/instances/${id}`)).variables.r).toBe(8e6),
    );
    const history = await http.all(`/instances/${id}/events`);
    expect(history.filter(({ type }) => type === 'EvaluationAnswered')).toHaveLength(1);
  });

  it('can be cancelled', async () => {
    const { http, id } = await startedWith(SLOW_BUILT_IN);
    await http.post(`/instances/${id}/cancel`);
    const history = await http.all(`/instances/${id}/events`);
    expect(history.map(({ type }) => type)).not.toContain('EvaluationAnswered');
    expect(history.at(-1).type).toBe('InstanceCancelled');
  });
});

describe('a server with --no-scripts', () => {
  const system = useSystem({ env: { MILLRACE_NO_SCRIPTS: 'true' } });

  it.each([straight('p', js('s', '1')), decision('d', '1')])(
    'refuses JavaScript (%#)',
    async (file) => {
      await expect(system.http.deploy(file)).rejects.toThrow('--no-scripts');
    },
  );
});
