import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@millrace/client';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { natsProgram } from '../support/system';
import { startFleet } from './fleet';

/** The seed fixes the order and the victims of the faults. The machine's timing is not repeatable. */
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const ROUNDS = Number(process.env.CHAOS_ROUNDS ?? 1);
const TICKS = 20;
const CLIENTS = 4;

const steps = [
  m.job('work'),
  m.decide('kind', 'size'),
  m.call('delegate', 'child'),
  m.catching('paid', m.message('Paid')),
  m.catching('pause', m.timer('Duration', 'PT0.2S')),
  m.job('ship', m.batched(5, 'name="thresholdRule" threshold="5" timeout="PT1S"')),
  m.throwing('tell', m.signal('Shipped')),
];

const HALVES = ['Left', 'Right'];

const models = [
  m.sizeTable(),
  m.straight('order', ...steps),
  m.straight('child', m.script('count', 'calls', '(if calls = null then 0 else calls) + 1')),
  m.model('pair', m.line(m.startOnAll(HALVES), m.end())),
  m.model('tally', m.line(m.start(m.signal('Shipped')), m.end())),
  m.model(
    'watcher',
    m.line(m.start(), m.userTask('watch'), m.end()),
    m.line(m.boundary('ping', 'watch', m.signal('Ping'), false), m.end('pinged')),
  ),
  // Single ticks, because a cycle rightly makes one instance for all the ticks that it missed.
  m.model(
    'ticker',
    ...times(TICKS, (n) =>
      m.line(
        m.start(m.timer('Duration', `PT${2 * ROUNDS * (n + 1)}S`), `tick${n}`),
        m.end(`ticked${n}`),
      ),
    ),
  ),
];

it.runIf(natsProgram)(
  `loses nothing and repeats nothing under faults (seed ${SEED})`,
  async () => {
    const fleet = await startFleet(natsProgram!);
    onTestFinished(() => fleet.stop());
    const http = new Http(fleet.urls[0]!);
    const clients = fleet.urls.map((url) => new Client({ url, retries: 1000 }));
    await http.deploy(...models);
    const watcher = await http.start('watcher');
    const options = { lockMs: 3000, onError: () => undefined };
    const workers = clients.flatMap((client) =>
      ['work', 'ship'].map((topic) => client.work(topic, () => ({}), options)),
    );

    let isRaging = true;
    const sent = { orders: [] as string[], pings: 0 };
    const load = times(CLIENTS, async (index) => {
      const client = clients[index % 2]!;
      for (let n = 0; isRaging; n++) {
        const key = `${index}-${n}`;
        const [order] = await Promise.all([
          client.startInstance({
            process_key: 'order',
            business_key: key,
            variables: { amount: 5, group: n % 3 },
          }),
          client.publishMessage({
            message_name: 'Paid',
            correlation_key: key,
            ttl: 'PT1H',
            variables: { key },
          }),
          ...HALVES.map((message_name) =>
            client.publishMessage({ message_name, correlation_key: key }),
          ),
          client.broadcastSignal({ signal_name: 'Ping' }),
          client.setVariables(watcher.id, { variables: { [`client${index}`]: n } }),
        ]);
        sent.orders.push(order.id);
        sent.pings++;
        await sleep(200);
      }
    });

    const { faults } = fleet;
    const round = fc.tuple(
      fc.shuffledSubarray(faults, { minLength: faults.length }),
      fc.infiniteStream(fc.nat(1)),
    );
    for (const [order, picks] of fc.sample(fc.noBias(round), { seed: SEED, numRuns: ROUNDS })) {
      for (const fault of order) {
        const before = sent.orders.length;
        await fault.strike(picks.next().value);
        await eventually(
          () =>
            expect(sent.orders.length, `work goes on after ${fault.name}`).toBeGreaterThan(
              before + CLIENTS,
            ),
          120_000,
        );
      }
    }
    isRaging = false;
    await Promise.all(load);

    const total = sent.orders.length;
    await eventually(async () => {
      expect(await http.count('/instances?state=active')).toBe(1);
      expect(await http.count('/instances?process_key=tally')).toBeGreaterThanOrEqual(total);
      expect(await http.count('/instances?process_key=ticker')).toBeGreaterThanOrEqual(TICKS);
    }, 120_000);
    await Promise.all(workers.map((worker) => worker.stop()));

    const orders = await http.all('/instances?process_key=order');
    expect(orders.map(({ id }) => id).sort()).toEqual(sent.orders.sort());
    for (const order of orders) {
      expect(order).toMatchObject({
        state: 'completed',
        variables: { key: order.business_key, calls: 1, kind: 'small' },
      });
    }
    const completions = async (key: string): Promise<Record<string, number>> => {
      const { elements } = await http.get(`/processes/${key}/statistics`);
      return Object.fromEntries(
        elements.map((each: { element_id: string; completed: number }) => [
          each.element_id,
          each.completed,
        ]),
      );
    };
    for (const key of ['order', 'child', 'pair', 'tally']) {
      expect(new Set(Object.values(await completions(key)))).toEqual(new Set([total]));
    }
    expect(Object.values(await completions('ticker'))).toEqual(times(2 * TICKS, () => 1));
    expect((await completions('watcher')).pinged).toBe(sent.pings);
    expect(await http.count('/evaluations')).toBe(total);
    expect(await millrace(['replay', '--verify', '--database', fleet.databaseUrl])).toMatchObject({
      code: 0,
    });
    console.log(
      `${total} orders and ${sent.pings} signals came through ${ROUNDS * faults.length} faults.`,
    );
  },
  ROUNDS * 480_000,
);
