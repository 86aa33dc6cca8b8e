import { expect } from 'vitest';
import { eventually, times } from '../eventually';
import type { Body, Http } from '../http';
import { millrace } from '../processes';
import { sql } from '../system';
import { RATINGS, SQUARES, STREAMED_TOPIC, TICKS, TOPICS } from './models';
import { STALLED_MS, type Workload } from './workload';

/**
 * Call it when the faults and the orders have stopped. It waits for the rest of the work, and then
 * checks that each acknowledged write took effect exactly once, and that the store is sound.
 */
export async function checkWorkload(workload: Workload, http: Http, databaseUrl: string) {
  await finish(workload, http, databaseUrl);
  expect(workload.gateways.wrongAnswers).toEqual([]);
  await checkOrders(workload, http);
  await checkFanOuts(workload, http);
  await checkWatcher(workload, http);
  await checkCounts(workload, http);
  const audit = await millrace(['replay', '--verify', '--json', '--database', databaseUrl]);
  expect(audit.code, audit.stdout + audit.stderr).toBe(0);
  expect(JSON.parse(audit.stdout).findings).toEqual([]);
}

async function finish(workload: Workload, http: Http, databaseUrl: string) {
  const isAnswered = () => workload.ledger.all().every((write) => !write.pending);
  await workload.until('every write is answered', isAnswered);
  // One statement, since work moves from one of these tables to another.
  const remaining = `SELECT
    (SELECT count(*)::integer FROM incidents) + (SELECT count(*)::integer FROM quarantine) AS stuck,
    ARRAY(SELECT concat_ws(' ', process_key, business_key, id) FROM instances
      WHERE ended_at IS NULL AND process_key <> 'watcher') AS instances,
    ARRAY(SELECT id FROM clusters WHERE state <> 'terminated') AS clusters,
    ARRAY(SELECT lane FROM outbox) AS outbox,
    ARRAY(SELECT request_id FROM messages WHERE stage <> 'done') AS messages,
    (SELECT count(*)::integer FROM instances WHERE process_key = 'ticker') >= ${TICKS} AS ticked`;
  await eventually(async () => {
    const [{ stuck, ...rest }] = await sql(databaseUrl, remaining);
    // An incident does not go away, and fails the checks below.
    if (stuck > 0) return;
    expect(rest).toEqual({ instances: [], clusters: [], outbox: [], messages: [], ticked: true });
  }, STALLED_MS);
  await workload.until('every write is answered', isAnswered);
  await workload.stop();
  expect(await sql(databaseUrl, 'SELECT * FROM quarantine')).toEqual([]);
  expect(await http.all('/incidents')).toEqual([]);
}

async function checkOrders({ ledger, orders: total, streamingWorkers }: Workload, http: Http) {
  const orders = await http.all('/instances?process_key=order');
  const acknowledged = ledger.acknowledged('order').map((write) => write.instanceId);
  expect(acknowledged).toHaveLength(total);
  expect(orders.map(({ id }) => id).sort(), 'the orders').toEqual(acknowledged.sort());
  for (const order of orders) {
    expect(order).toMatchObject({
      state: 'completed',
      variables: { key: order.business_key, calls: 1, kind: 'small' },
    });
    expect(streamingWorkers!.results.get(order.variables[STREAMED_TOPIC])).toBe(order.business_key);
  }
  expect(streamingWorkers!.pushed, 'the pushed jobs').toBeGreaterThan(0);

  // If a completion was lost, or its job was completed again, another one's result is there.
  const results = new Set(orders.flatMap((order) => TOPICS.map((topic) => order.variables[topic])));
  const completions = ledger.acknowledged('completion').map((write) => write.id);
  const withoutEffect = completions.filter((id) => !results.has(id));
  expect(withoutEffect, 'acknowledged completions without an effect').toEqual([]);
}

async function checkFanOuts({ ledger }: Workload, http: Http) {
  const fanOuts = await http.all('/instances?process_key=fanOut');
  const acknowledged = ledger.acknowledged('fanOut').map((write) => write.instanceId);
  expect(fanOuts.map(({ id }) => id).sort(), 'the fan-outs').toEqual(acknowledged.sort());
  for (const { state, variables } of fanOuts) {
    expect(state).toBe('completed');
    expect(variables.squares).toEqual(times(SQUARES, (n) => (n + 1) ** 2));
    expect(variables.ratings).toEqual(times(RATINGS, (n) => (n + 1 < 10 ? 'small' : 'large')));
  }
}

async function checkWatcher({ watcherId, orders }: Workload, http: Http) {
  const events = await http.all(`/instances/${watcherId}/events`);
  const notes = events.flatMap((event) => event.data.variables?.note ?? []);
  notes.sort((a, b) => a - b);
  expect(notes, 'the changes of variables').toEqual(times(orders, (n) => n));
  expect((await completionsOf(http, 'watcher')).pinged, 'the signals').toBe(orders);
}

async function checkCounts({ ledger, orders }: Workload, http: Http) {
  for (const key of ['order', 'child', 'pair', 'tally']) {
    const counts = Object.values(await completionsOf(http, key));
    expect(new Set(counts), `how often the elements of ${key} ran`).toEqual(new Set([orders]));
  }
  expect(Object.values(await completionsOf(http, 'ticker'))).toEqual(times(2 * TICKS, () => 1));
  const decisions = orders + RATINGS * ledger.acknowledged('fanOut').length;
  expect(await http.count('/evaluations'), 'the evaluations').toBe(decisions);
}

async function completionsOf(http: Http, key: string): Promise<Record<string, number>> {
  const { elements } = await http.get(`/processes/${key}/statistics`);
  return Object.fromEntries(elements.map((each: Body) => [each.element_id, each.completed]));
}
