import { once } from 'node:events';
import { createServer } from 'node:http';
import { api } from '@millrace/contracts';
import { expect, it, onTestFinished } from 'vitest';
import { ApiError, Client, ConnectionError } from '../src';

/** A server that sends the replies in order, and then repeats the last one. */
async function serve(...replies) {
  const requests = [];
  const server = createServer(async (request, response) => {
    await request.toArray();
    requests.push(request);
    replies[Math.min(requests.length, replies.length) - 1](response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

const json =
  (status, body, headers = {}) =>
  (response) =>
    response.writeHead(status, headers).end(JSON.stringify(body));
const problem = (status, code, headers?) => json(status, { code, detail: `${code}.` }, headers);
const hangUp = (response) => response.destroy();

it.each(Object.entries(api.routes))('%s calls its route', async (name, route) => {
  const { url, requests } = await serve(json(200, {}));
  const first = name === 'deploy' ? [] : route.path.includes(':') ? 'a/b?' : undefined;
  await new Client({ url, key: 'k', org: 'acme' })[name](first);

  const [{ method, headers, url: path }] = requests;
  expect(method).toBe(route.method);
  expect(path).toBe(`${api.API_PREFIX}${route.path.replace(/:\w+/, 'a%2Fb%3F')}?org_id=acme`);
  expect(headers.authorization).toBe('Bearer k');
  expect('idempotency-key' in headers).toBe(method === 'POST');
});

it('retries a write with the same key after a network fault, a 429 and a 503', async () => {
  const soon = { 'retry-after': '0' };
  const busy = [problem(429, 'BUSY', soon), problem(503, 'DOWN', soon)];
  const { url, requests } = await serve(hangUp, ...busy, json(201, { id: 'one' }));
  const client = new Client({ url });
  expect(await client.startInstance({ process_key: 'p' })).toEqual({ id: 'one' });
  await client.startInstance({ process_key: 'p' });

  const [first, ...others] = requests.map(({ headers }) => headers['idempotency-key']);
  expect(others.map((key) => key === first)).toEqual([true, true, true, false]);
});

it('waits as Retry-After says, unless it is aborted', async () => {
  const { url, requests } = await serve(problem(503, 'DOWN', { 'retry-after': '50' }));
  const call = new Client({ url }).getClock({ signal: AbortSignal.timeout(1000) });
  await expect(call).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(requests.length).toBeLessThan(2);
});

it('does not retry a refused call', async () => {
  const { url, requests } = await serve(problem(409, 'ENDED'));
  const error = await new Client({ url }).cancelInstance('i').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({ status: 409, code: 'ENDED', message: 'ENDED.', errors: [] });
  expect(requests).toHaveLength(1);
});

it.each([
  ['no answer', hangUp, ConnectionError],
  ['a 503', problem(503, 'DOWN'), ApiError],
])('gives up on %s, and reports the key for repeating the write', async (_, reply, type) => {
  const { url, requests } = await serve(reply);
  const error = await new Client({ url, retries: 1 }).cancelInstance('i').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(type);
  expect(requests).toHaveLength(2);
  expect(error.idempotencyKey).toBe(requests[0].headers['idempotency-key']);
});

it.each([200, 404])('reports that another program responded with %i', async (status) => {
  const { url } = await serve((response) => response.writeHead(status).end('<html>'));
  await expect(new Client({ url }).getClock()).rejects.toMatchObject({
    code: 'UNEXPECTED_ANSWER',
  });
});

it('does not follow a redirect, which would turn a write into a read', async () => {
  const { url } = await serve(json(301, {}, { location: '/moved' }), json(200, { items: [] }));
  await expect(new Client({ url }).startInstance({ process_key: 'p' })).rejects.toThrow(
    'status 301, and points to /moved',
  );
});

it('refuses a bad setting at once, and not as a network fault', async () => {
  const { url, requests } = await serve(json(200, {}));
  const client = new Client({ url });
  await expect(client.cancelInstance('i', { idempotencyKey: '注文' })).rejects.toThrow(TypeError);
  expect(() => new Client({ url, key: 'a\nb' })).toThrow('The key has a character');
  expect(() => new Client({ url, retries: NaN })).toThrow('retries must be a whole number');
  expect(() => client.work('t', () => {}, { waitMs: 0 })).toThrow('waitMs');
  expect(() => client.work('t', () => {}, { backoffMs: -1 })).toThrow('backoffMs');
  expect(requests).toEqual([]);
});

it('returns a listing that has all the methods of a promise, and leaves null out of its query', async () => {
  const { url, requests } = await serve(problem(403, 'FORBIDDEN'));
  const listing = new Client({ url, org: '' }).listTasks({ cursor: null });
  expect(await listing.catch(({ code }) => code)).toBe('FORBIDDEN');
  await expect(listing.finally(() => {})).rejects.toThrow(ApiError);
  expect(requests.map((request) => request.url)).toEqual(['/api/v1/tasks']);
});

it("uses the caller's fetch", async () => {
  const { url, requests } = await serve(json(200, {}));
  const traced = (address, init) => fetch(address, { ...init, headers: { trace: 'yes' } });
  await new Client({ url, fetch: traced }).getClock();
  expect(requests[0].headers.trace).toBe('yes');
});
