import { describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import { type Http, NOW } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { sql, transports, useSystem } from '../support/system';

const HOUR = 3_600_000;

describe.each(transports)('events over the %s bus', (transport) => {
  const system = useSystem({ transport });

  it('passes every scenario of the project', async () => {
    const { code, stdout } = await millrace(['test', '--url', system.url, 'tests/scenarios']);
    expect(stdout).toMatch(/^\d{3,} passed, 0 failed$/m);
    expect(code).toBe(0);
  }, 300_000);

  describe('signals', () => {
    const order = m.model(
      'order',
      m.line(m.start(), m.userTask('process_order'), m.end()),
      m.line(
        m.boundary('emergency', 'process_order', m.signal('EmergencyShutdown'), false),
        m.job('alert_team'),
        m.end('alerted'),
      ),
    );

    it('reach all 50 instances when sent straight after the last start', async () => {
      await system.http.post('/orgs', { id: 'plant-7' });
      const http = system.http.with({ org: 'plant-7' });
      await http.deploy(order);
      await Promise.all(times(50, () => http.start('order')));

      const answer = await system.http.send('POST', '/signals/broadcast', {
        org_id: 'plant-7',
        signal_name: 'EmergencyShutdown',
        variables: [{ name: 'reason', value: 'a drill' }],
      });

      expect(answer).toMatchObject({ status: 202, body: { recipients: 50 } });
      const instances = await http.all('/instances');
      expect(instances).toHaveLength(50);
      for (const instance of instances) {
        expect(instance.variables).toEqual({ reason: 'a drill' });
        expect(instance.waiting_at.sort()).toEqual(['alert_team', 'process_order']);
      }
    });

    it('reach more instances than a page holds, each once and in order', async () => {
      const http = await system.http.sandbox();
      await http.deploy(order);
      await http.post('/instances/bulk', { items: times(700, () => ({ process_key: 'order' })) });

      for (const round of [1, 2]) {
        await http.post('/signals/broadcast', {
          signal_name: 'EmergencyShutdown',
          variables: { round },
        });
      }
      await http.advance();

      expect(await http.count('/jobs?topic=alert_team')).toBe(1400);
      expect(new Set((await http.all('/instances')).map((each) => each.variables.round))).toEqual(
        new Set([2]),
      );
    });

    it('cross from one process to another, and never to another org', async () => {
      const [http, other] = [await system.http.sandbox(), await system.http.sandbox()];
      const listener = m.straight('listener', m.catching('hear', m.signal('Done')));
      await http.deploy(listener, m.straight('speaker', m.throwing('say', m.signal('Done'))));
      await other.deploy(listener);
      const [near, far] = [await http.start('listener'), await other.start('listener')];

      const speaker = await http.start('speaker');
      await http.advance();

      expect((await http.get(`/instances/${near.id}`)).state).toBe('completed');
      expect((await other.get(`/instances/${far.id}`)).state).toBe('active');
      expect((await http.all(`/instances/${near.id}/events`)).at(-1).actor).toMatch(
        `instance:${speaker.id}/signal:`,
      );
    });
  });

  describe('messages', () => {
    const invoice = m.straight('invoice', m.catching('paid', m.message('Paid')));
    const publish = async (http: Http, more: object) =>
      (await http.post('/messages', { message_name: 'Paid', ...more })).outcome;

    it('say what became of them', async () => {
      const http = await system.http.sandbox();
      await http.deploy(invoice, m.model('inbox', m.line(m.start(m.message('Mail')), m.end())));
      await http.start('invoice', {}, { business_key: '7' });

      expect(await publish(http, { correlation_key: 7 })).toBe('correlated');
      expect(await publish(http, { correlation_key: 7 })).toBe('dropped');
      expect(await publish(http, { ttl: 'PT1H', message_id: 'm' })).toBe('buffered');
      expect(await publish(http, { ttl: 'PT1H', message_id: 'm' })).toBe('duplicate');
      expect(await publish(http, { message_name: 'Mail' })).toBe('started');
      await http.advance('P1D');
      expect(await publish(http, { message_id: 'm' })).toBe('dropped');
    });

    it('find an instance by a number that is too long for a double', async () => {
      const http = await system.http.sandboxWith(invoice);
      const start = (key: string) =>
        http.post('/instances', `{"process_key": "invoice", "business_key": ${key}}`);
      await start('9007199254740992');
      await start('9007199254740993');

      await http.post('/messages', '{"message_name": "Paid", "correlation_key": 9007199254740993}');

      expect(await http.all('/instances')).toMatchObject([
        { business_key: '9007199254740992', state: 'active' },
        { business_key: '9007199254740993', state: 'completed' },
      ]);
    });

    it('find a subscription that opens at the same moment', async () => {
      const http = await system.http.sandbox();
      await http.deploy(invoice);

      await Promise.all(
        times(100, (key) => [
          http.start('invoice', {}, { business_key: key }),
          publish(http, { correlation_key: key, ttl: 'PT1H', variables: { key } }),
        ]).flat(),
      );
      await http.advance();

      const done = await http.all('/instances?state=completed');
      expect(done.filter((each) => String(each.variables.key) === each.business_key)).toHaveLength(
        100,
      );
    });

    it('go to one instance each, however many are sent at once', async () => {
      const http = await system.http.sandbox();
      await http.deploy(invoice);
      await Promise.all(times(20, () => http.start('invoice')));

      const outcomes = await Promise.all(times(25, (n) => publish(http, { variables: { n } })));

      expect(outcomes.filter((outcome) => outcome === 'correlated')).toHaveLength(20);
      expect(
        new Set((await http.all('/instances?state=completed')).map((each) => each.variables.n))
          .size,
      ).toBe(20);
    });

    const names = ['Ordered', 'Paid', 'Packed'];

    it.each([
      ['each with its key', (n: number) => n],
      ['without keys', () => null],
    ])('that start a process together make one instance, sent at once %s', async (_, keyOf) => {
      const http = await system.http.sandboxWith(
        m.model('ship', m.line(m.startOnAll(names), m.end())),
      );

      for (let n = 0; n < 20; n++) {
        const outcomes = await Promise.all(
          names.map((message_name) => publish(http, { message_name, correlation_key: keyOf(n) })),
        );
        expect(outcomes.sort()).toEqual(['correlated', 'correlated', 'started']);
      }

      expect(await http.all('/instances')).toMatchObject(times(20, () => ({ state: 'completed' })));
    });

    it('that could each start a process go to one instance if that waits for the other', async () => {
      const either = (first: string, second: string) =>
        m.line(m.start(m.message(first), first), m.catching(`then_${second}`, m.message(second)));
      const http = await system.http.sandboxWith(
        m.model('ship', either('Ordered', 'Paid'), either('Paid', 'Ordered')),
      );

      await Promise.all(
        times(50, (correlation_key) =>
          ['Ordered', 'Paid'].map((message_name) =>
            publish(http, { message_name, correlation_key }),
          ),
        ).flat(),
      );

      expect(await http.all('/instances')).toMatchObject(times(50, () => ({ state: 'completed' })));
    });
  });

  describe('start timers', () => {
    const at = (...hours: number[]) =>
      hours.map((hour) => new Date(Date.parse(NOW) + hour * HOUR).toISOString());
    const timed = (kind: 'Date' | 'Duration' | 'Cycle', text: string) =>
      m.model('timed', m.line(m.start(m.timer(kind, text)), m.end()));

    it.each([
      ['Duration', 'PT30M', 'P7D', at(0.5)],
      ['Duration', 'PT2H', 'P7D', at(2)],
      ['Duration', 'P1D', 'P7D', at(24)],
      ['Duration', 'P1DT4H30M', 'P7D', at(28.5)],
      ['Date', '2030-01-08T09:00:00Z', 'P7D', at(24)],
      ['Date', '2030-01-08T09:00:00+05:30', 'P7D', at(18.5)],
      ['Cycle', 'R/PT1H', 'PT4H', at(1, 2, 3, 4)],
      ['Cycle', 'R/P1D', 'P3D', at(24, 48, 72)],
      ['Cycle', 'R3/PT30M', 'P7D', at(0.5, 1, 1.5)],
      ['Cycle', 'R5/P1DT8H', 'P30D', at(32, 64, 96, 128, 160)],
    ] as const)(
      '%s %s is scheduled at deployment, and fires on time',
      async (kind, text, span, expected) => {
        const http = await system.http.sandbox();
        await http.deploy(timed(kind, text));
        expect((await http.get('/processes/timed')).start_timers).toEqual([
          { element_id: 'start', next_at: expected[0] },
        ]);

        await http.advance(span);

        expect((await http.all('/instances')).map((each) => each.started_at)).toEqual(expected);
      },
    );

    it('refuse a date without an offset', async () => {
      const answer = await system.http.send(
        'POST',
        '/deployments',
        timed('Date', '2030-01-08T09:00:00'),
      );
      expect(answer.status).toBe(422);
      expect(answer.body.errors).toMatchObject([
        { element_id: 'start', message: expect.stringContaining('offset') },
      ]);
    });

    it('fire in real time too, as do the timers of instances', async () => {
      const http = await system.http.realTime();
      const pause = m.catching('pause', m.timer('Duration', 'PT0.1S'));
      await http.deploy(
        m.model('timed', m.line(m.start(m.timer('Cycle', 'R1/PT0.1S')), pause, m.end())),
      );

      await eventually(async () => expect(await http.count('/instances?state=completed')).toBe(1));
    });

    it('fire once for all the ticks that were missed', async () => {
      const http = await system.http.realTime();
      await http.deploy(timed('Cycle', 'R/PT1H'));
      const [{ set_at }] = await sql(
        system.databaseUrl,
        'UPDATE start_triggers SET set_at = set_at - $2, first_due_at = first_due_at - $2 WHERE org_id = $1 RETURNING set_at',
        [http.org, 5.5 * HOUR],
      );

      const next = new Date(Number(set_at) + 6 * HOUR).toISOString();
      await eventually(async () =>
        expect((await http.get('/processes/timed')).start_timers[0].next_at).toBe(next),
      );
      expect(await http.count('/instances')).toBe(1);
    });
  });

  it('leaves a store that agrees with its log', async () => {
    const { code, stdout } = await millrace([
      'replay',
      '--verify',
      '--database',
      system.databaseUrl,
    ]);
    expect(stdout).toContain('every projection agrees');
    expect(code).toBe(0);
    expect(system.servers.map((server) => server.log).join('')).not.toContain('"level":"error"');
  });
});
