import { memoryLimits } from '@millrace/capacity';
import { ok, type ServiceName, subjects } from '@millrace/contracts';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { Bus, BusServer, MemoryTransport } from '../src';

afterEach(() => vi.useRealTimers());

/** A bus on which one function handles every subject of these services. */
function busWith(handle: () => unknown, services: ServiceName[] = ['decisions']) {
  const bus = new Bus(new MemoryTransport());
  for (const service of services) {
    const server = new BusServer(bus, service, { maxInFlight: 100, onAnswer: () => undefined });
    for (const { name } of Object.values(subjects)) server.addHandler(name, async () => handle());
    server.listen(() => undefined);
  }
  onTestFinished(() => bus.close());
  return bus;
}

/** Handlers that run until `finish` is called. */
function held() {
  const state = { running: 0, finish: () => {} };
  const finished = new Promise((resolve) => (state.finish = () => resolve(ok(null))));
  const handle = () => {
    state.running++;
    return finished;
  };
  return { state, handle };
}

const caller = { orgId: 'a', actor: 'test' };
const evaluate = (bus: Bus, value: unknown) =>
  bus.call(subjects.evaluate, [{ caller, decision: { key: 'd' }, variables: { value } as never }]);
const readPage = (bus: Bus, orgId: string) => bus.call(subjects.getEvaluation, { orgId, id: '1' });

it('gives up a call in this process after 30 seconds', async () => {
  vi.useFakeTimers();
  const { state, handle } = held();
  const answer = evaluate(busWith(handle), 1);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(await answer).toMatchObject({ problem: { code: 'OUTCOME_UNKNOWN' } });
  state.finish();
});

it.each([
  ['the handler throws', () => Promise.reject(new Error('secret')), 1],
  ['the answer is not JSON', () => ok(1n), 1],
  ['the request is not JSON', () => ok(null), 1n],
])('answers with a refusal if %s', async (_, handle, value) => {
  const answer = await evaluate(busWith(handle), value);
  expect(answer).toMatchObject({ problem: { code: 'INTERNAL_ERROR' } });
  expect(JSON.stringify(answer)).not.toContain('secret');
});

it('refuses large requests past its budget, but takes small ones, and one for each service', async () => {
  const { state, handle } = held();
  const bus = busWith(handle, ['decisions', 'signals']);
  // Short as text, and half the budget once parsed.
  const large = '{'.repeat(memoryLimits.busRequests / 2 / 33);
  const signal = { topic: 'signal', name: 's', variables: { large } } as const;

  const first = evaluate(bus, large);
  expect(await evaluate(bus, large)).toMatchObject({ problem: { code: 'OVERLOADED' } });
  const others = [evaluate(bus, 1), bus.call(subjects.broadcast, { caller, notice: signal })];
  await vi.waitFor(() => expect(state.running).toBe(3), { timeout: 30_000 });
  state.finish();

  expect(await Promise.all([first, ...others])).toEqual(Array(3).fill(ok(null)));
  expect(await evaluate(bus, large)).toEqual(ok(null));
});

it("lets pages wait in line for a few seconds, and another org's pass them", async () => {
  vi.useFakeTimers();
  const { state, handle } = held();
  const bus = busWith(handle);
  const pages = Array.from({ length: 90 }, () => readPage(bus, 'a'));
  await vi.advanceTimersByTimeAsync(1);
  const admitted = state.running;
  expect(admitted * memoryLimits.page).toBeLessThanOrEqual(memoryLimits.answers);

  const ofOtherOrg = readPage(bus, 'b');
  await vi.advanceTimersByTimeAsync(1);
  expect(state.running).toBe(admitted + 1);

  await vi.advanceTimersByTimeAsync(5000);
  state.finish();
  const kinds = (await Promise.all(pages)).map((page) => page.ok || page.problem.kind);
  expect(kinds).toEqual([
    ...Array(admitted).fill(true),
    ...Array(90 - admitted).fill('overloaded'),
  ]);
  expect(await ofOtherOrg).toEqual(ok(null));
});

it('sends a notification that is too large without its lists', async () => {
  const bus = busWith(() => undefined, []);
  const heard = new Promise((resolve) => bus.onNotification(resolve));
  bus.notify({ endedInstances: Array(100_000).fill('instance'), timerDueAt: 5 });
  expect(await heard).toEqual({ jobs: [], endedInstances: [], timerDueAt: 5 });
});
