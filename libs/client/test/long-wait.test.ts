import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Client } from '../src';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance', 'setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** A client whose server waits as long as it may. `failAfterS` cuts off the first request. */
function clientOf(answer, failAfterS?: number) {
  const requests = [];
  const fetch = async (_url, { headers, body }) => {
    const limitS = Number(headers.prefer?.slice('wait='.length) ?? Infinity);
    const seconds = Math.min(JSON.parse(body).wait_ms / 1000, limitS);
    const isCutOff =
      requests.push({ seconds, body, key: headers['idempotency-key'] }) === 1 && failAfterS;
    vi.advanceTimersByTime(1000 * (isCutOff || seconds));
    if (!isCutOff) return Response.json(answer);
    return Response.json(
      { code: 'DOWN', detail: '' },
      { status: 503, headers: { 'retry-after': '0' } },
    );
  };
  const distinct = (field) => new Set(requests.map((request) => request[field])).size;
  return {
    client: new Client({ fetch }),
    seconds: () => requests.map(({ seconds }) => seconds),
    distinct,
  };
}

it("spreads a start's wait over requests that end before Node's fetch gives up", async () => {
  const { client, seconds, distinct } = clientOf({ ended_at: null });
  await client.startInstance({ process_key: 'p', wait_ms: 610_000 });
  expect([seconds(), distinct('key'), distinct('body')]).toEqual([[240, 240, 130], 1, 1]);
});

it('gives each request of a long activation its own key, because an empty answer is stored', async () => {
  const { client, seconds, distinct } = clientOf({ items: [] });
  await client.activateJobs({ worker_id: 'w', topic: 't', wait_ms: 310_000 });
  expect([seconds(), distinct('key')]).toEqual([[240, 70], 2]);
});

it('returns an instance that ends just as a request does', async () => {
  const { client, seconds } = clientOf({ ended_at: '2030-01-07T09:00:00.000Z' });
  await client.startInstance({ process_key: 'p', wait_ms: 610_000 });
  expect(seconds()).toEqual([240]);
});

it('waits only for the rest of the time after a retry', async () => {
  const { client, seconds } = clientOf({ ended_at: null }, 45);
  const started = client.startInstance({ process_key: 'p', wait_ms: 60_000 });
  await vi.waitFor(() => expect(seconds()).toEqual([60, 15]), { interval: 1 });
  await started;
});
