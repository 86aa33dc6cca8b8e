import { describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { transports, useSystem } from '../support/system';

const KEYS = 10;
const ROUNDS = 6;

describe.runIf(transports.includes('nats'))('messages, while replicas are killed', () => {
  const others = ['instances', 'timers', 'decisions', 'batching'];
  const system = useSystem({ transport: 'nats', layout: [['signals'], ['signals'], others] });

  /** Kills and restarts one of the two signals services while the work runs. */
  async function withCrash(replica: number, work: Promise<unknown>[]) {
    await Promise.race(work);
    await system.servers[replica]!.stop('SIGKILL');
    await Promise.all([...work, system.servers[replica]!.start()]);
  }

  function publish(http: Http, key: number, n: number) {
    const body = {
      message_name: 'order',
      correlation_key: `k${key}`,
      ttl: 'P1D',
      variables: { n },
    };
    return eventually(async () => {
      const headers = { 'idempotency-key': `${key}/${n}` };
      expect((await http.send('POST', '/messages', body, headers)).status).toBeLessThan(300);
    });
  }

  async function publishInOrder(http: Http, key: number) {
    for (let n = 0; n < ROUNDS; n++) await publish(http, key, n);
  }

  function numbersAt(http: Http, tasks: { id: string }[]) {
    return Promise.all(tasks.map(async ({ id }) => (await http.get(`/tasks/${id}`)).variables.n));
  }

  it('start one instance at a time for each key, in order, and reach each process once', async () => {
    const http = await system.http.sandbox();
    const start = m.start(m.message('order'));
    const files = [
      m.model('slow', m.line(start, m.userTask('work'))),
      m.model('quick', m.line(start, m.end())),
    ];
    const resources = files.map((content, index) => ({ name: `file${index}`, content }));
    await http.post('/deployments?dialect=camunda8', { resources });
    await withCrash(
      1,
      times(KEYS, (key) => publishInOrder(http, key)),
    );

    for (let n = 0; n < ROUNDS; n++) {
      await http.advance();
      const tasks = await http.all('/tasks');
      expect(await numbersAt(http, tasks)).toEqual(times(KEYS, () => n));
      const completions = tasks.map(({ id }) => http.post(`/tasks/${id}/complete`));
      await (n === 2 ? withCrash(2, completions) : Promise.all(completions));
    }
    await http.advance();
    for (const key of ['slow', 'quick']) {
      expect(await http.count(`/instances?process_key=${key}&state=completed`)).toBe(KEYS * ROUNDS);
    }
  }, 240_000);

  it('that a cancelled instance held reach the next one exactly once', async () => {
    const note = m.line(m.boundary('note', 'work', m.message('order'), false), m.userTask('read'));
    const http = await system.http.sandboxWith(
      m.model('notes', m.line(m.start(), m.userTask('work')), note),
    );
    const start = (key: number) => http.start('notes', {}, { business_key: `k${key}` });
    const holders = await Promise.all(times(KEYS, start));
    for (const { id } of holders) await http.post(`/instances/${id}/suspend`);
    await withCrash(
      1,
      times(KEYS, (key) => publishInOrder(http, key)),
    );
    await withCrash(
      2,
      holders.map(({ id }) => http.post(`/instances/${id}/cancel`)),
    );
    await Promise.all(times(KEYS, start));
    await http.advance();
    const tasks = await http.all('/tasks?element_id=read');
    expect(await numbersAt(http, tasks)).toEqual(times(KEYS * ROUNDS, () => ROUNDS - 1));
  }, 240_000);
});
