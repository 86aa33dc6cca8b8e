import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { isConfigured, startConnectors } from '@millrace/connectors';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { catchErrors, line, serviceTask, settled } from '../client/models';
import { useSharedServer } from '../client/server';

const TOKEN = 'tok/en+"7391"&more';
const BEARER = { 'header.Authorization': 'Bearer {{secrets.TOKEN}}' };
const server = useSharedServer();
const logged = [];
const log = { info: (text) => logged.push(text), warn: (text) => logged.push(text) };

/** `home` is allowed and may get the secret, `partner` is only allowed, `stranger` is neither. */
let home, partner, stranger, client, connectors;

async function listen() {
  const site = { requests: [], reply: undefined };
  site.server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const seen = { method, url, headers, body: String(Buffer.concat(await request.toArray())) };
    site.requests.push(seen);
    site.reply(response, seen);
  }).listen(0, '127.0.0.1');
  await once(site.server, 'listening');
  return Object.assign(site, { url: `http://127.0.0.1:${site.server.address().port}` });
}

const json =
  (text, status = 200) =>
  (response) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(text);
const redirect = (status, location) => (response) => response.writeHead(status, { location }).end();

async function call(inputs, { headers = {}, variables = {}, through = client } = {}) {
  const mapped = Object.fromEntries(
    Object.entries(inputs).map(([name, value]) => [`http.${name}`, value]),
  );
  const task = serviceTask('call', 'millrace:http', { inputs: mapped, headers });
  await through.deploy([line('p', [task], { beside: catchErrors('call') })]);
  const instance = await settled(
    through,
    await through.startInstance({ process_key: 'p', variables }),
  );
  return { ...instance, ...instance.variables, incident: instance.incidents[0]?.message };
}

beforeAll(async () => {
  [home, partner, stranger] = await Promise.all([listen(), listen(), listen()]);
  client = await server.newOrg();
  const env = {
    MILLRACE_HTTP_ALLOW: `${home.url}, ${new URL(partner.url).host}`,
    MILLRACE_SECRET_TOKEN: TOKEN,
    MILLRACE_SECRET_TOKEN_HOSTS: home.url,
    MILLRACE_HTTP_MAX_BYTES: '10000',
    MILLRACE_CONNECTOR_BACKOFF_MS: '1',
  };
  connectors = await startConnectors({ url: client.url, orgs: [client.org], env, log });
});

beforeEach(() => {
  for (const site of [home, partner, stranger]) {
    Object.assign(site, { requests: [], reply: json('{}') });
  }
});

afterAll(async () => {
  await connectors.stop();
  for (const site of [home, partner, stranger]) site.server.close().closeAllConnections();
});

it('builds the request from expressions, and stores the answer with every digit', async () => {
  home.reply = json('{"id": 9007199254740993, "note": {"$feel": "1 + 1"}}', 201);
  const inputs = {
    method: 'post',
    url: `="${home.url}/orders/" + string(n)`,
    query: '={q: "a&b"}',
    headers: '={"X-Shop": "north"}',
    body: '={n: n, big: 9007199254740995}',
  };
  const { answer } = await call(inputs, {
    variables: { n: 7 },
    headers: { resultVariable: 'answer' },
  });
  expect(home.requests).toMatchObject([
    {
      method: 'POST',
      url: '/orders/7?q=a%26b',
      headers: { 'x-shop': 'north', 'content-type': 'application/json' },
      body: '{"n":7,"big":9007199254740995}',
    },
  ]);
  expect(answer).toMatchObject({ status: 201, body: { note: { $feel: '1 + 1' } } });
  expect(String(answer.body.id)).toBe('9007199254740993');
});

it('sends no process variable that the task does not map', async () => {
  const stray = { method: 'DELETE', headers: { 'x-stray': '1' }, body: 'private' };
  await call({ url: home.url }, { variables: { ...stray, http: stray } });
  expect(home.requests).toMatchObject([{ method: 'GET', body: '' }]);
  expect(home.requests[0].headers).not.toHaveProperty('x-stray');
});

it('turns a failing status into a BPMN error', async () => {
  home.reply = json('{"why": "gone"}', 404);
  const { caughtErrorCode, response } = await call({ url: home.url });
  expect([caughtErrorCode, response.body]).toEqual(['404', { why: 'gone' }]);
});

it('tries again after a network fault, under the same idempotency key', async () => {
  home.reply = (response) => (home.requests.length === 1 ? response.destroy() : response.end('ok'));
  expect((await call({ url: home.url, method: 'POST' })).response.body).toBe('ok');
  const [first, second] = home.requests.map(({ headers }) => headers['idempotency-key']);
  expect([typeof first, second]).toEqual(['string', first]);
});

it('gives up on a body that never ends', async () => {
  home.reply = (response) => response.write('…');
  expect((await call({ url: home.url, timeoutMs: '=100' })).incident).toContain(
    'no answer in 100 ms',
  );
});

it('measures an answer after decompression', async () => {
  home.reply = (response) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('x'.repeat(1e6)));
  expect((await call({ url: home.url })).incident).toContain('more than 10000 bytes');
});

it('keeps bytes as Base64', async () => {
  home.reply = (response) => response.end(Buffer.from([0xff, 0x00]));
  expect((await call({ url: home.url })).response).toMatchObject({
    body: '/wA=',
    encoding: 'base64',
  });
});

it.each([
  [{ headers: '={"X-A": "1\\r\\nX-B: 2"}' }, 'line break'],
  [{ headers: '={Host: "other"}' }, 'cannot set the header'],
  [{ body: 'text' }, 'has no body'],
  [{ url: 'nowhere' }, 'is not a URL'],
  [{ url: 'data:,text' }, 'Only http'],
])('makes an incident of %j', async (inputs, message) => {
  expect((await call({ url: home.url, ...inputs })).incident).toContain(message);
  expect(home.requests).toEqual([]);
});

describe('the allow-list', () => {
  it('is empty by default', async () => {
    const through = await server.newOrg();
    const bare = await startConnectors({ url: through.url, orgs: [through.org], env: {}, log });
    onTestFinished(bare.stop);
    expect((await call({ url: home.url }, { through })).incident).toContain('MILLRACE_HTTP_ALLOW');
    expect([isConfigured({}), home.requests]).toEqual([false, []]);
  });

  it('holds for the first request and for a redirect', async () => {
    home.reply = redirect(302, stranger.url);
    for (const { url } of [stranger, home]) {
      expect((await call({ url })).incident).toContain(`${stranger.url} is not an allowed host`);
    }
    expect(stranger.requests).toEqual([]);
  });

  it.each([
    [303, { method: 'GET', body: '' }],
    [307, { method: 'POST', body: 'text' }],
  ])('lets a %i lead to another allowed host', async (status, request) => {
    home.reply = redirect(status, partner.url);
    await call({ url: home.url, method: 'POST', body: 'text' });
    expect(partner.requests).toMatchObject([request]);
  });

  it('does not follow redirects for ever', async () => {
    home.reply = redirect(302, '/again');
    expect((await call({ url: home.url })).incident).toContain('redirects more than 5 times');
  });
});

describe('a secret', () => {
  it.each([200, 500])(
    'reaches its host, and no history or log, when echoed with %i',
    async (status) => {
      home.reply = (response, { url, headers }) => {
        const echo = { url, headers, base64: btoa(TOKEN) };
        response.setHeader('x-echo', TOKEN).setHeader('set-cookie', 'session=1');
        json(JSON.stringify(echo).replaceAll('/', '\\/'), status)(response);
      };
      const headers = { ...BEARER, 'query.key': '{{secrets.TOKEN}}' };
      const { id, response } = await call({ url: home.url }, { headers });
      expect(home.requests[0].headers.authorization).toBe(`Bearer ${TOKEN}`);
      expect(response.body).toMatchObject({
        url: '/?key=[secret TOKEN]',
        base64: '[secret TOKEN]',
      });
      expect(response.headers).not.toHaveProperty('set-cookie');
      expect(JSON.stringify([await client.listEvents(id).all(), logged])).not.toMatch(
        /7391(%22|\\)/,
      );
    },
  );

  it('does not go to another allowed host', async () => {
    expect((await call({ url: partner.url }, { headers: BEARER })).incident).toContain(
      'may not go to',
    );
    home.reply = redirect(302, `${partner.url}/?key=${encodeURIComponent(TOKEN)}`);
    expect((await call({ url: home.url })).incident).toContain('may not go to');
    expect(partner.requests).toEqual([]);
  });

  it('is left behind by a redirect', async () => {
    home.reply = redirect(302, partner.url);
    await call({ url: home.url }, { headers: { 'header.X-Key': '{{secrets.TOKEN}}' } });
    expect(partner.requests[0].headers).not.toHaveProperty('x-key');
  });

  it('cannot be asked for by data', async () => {
    const comment = '{{secrets.TOKEN}}';
    await call(
      { url: home.url, method: 'POST', body: '=comment', headers: '={a: comment}' },
      { variables: { comment } },
    );
    expect(home.requests).toMatchObject([{ body: comment, headers: { a: comment } }]);
  });

  it('is kept out of an incident', async () => {
    const { incident } = await call({}, { headers: { url: '{{secrets.TOKEN}}' } });
    expect(incident).toContain('"[secret TOKEN]" is not a URL');
  });
});

it.each([
  [{ MILLRACE_HTTP_ALLOW: '*' }, '"*" is not a host'],
  [{ MILLRACE_SECRET_A: 'long enough' }, 'MILLRACE_SECRET_A_HOSTS'],
  [{ MILLRACE_HTTP_MAX_BYTES: '1MB' }, 'whole number'],
  [{ MILLRACE_SMTP_URL: 'mail' }, 'MILLRACE_SMTP_URL must look like'],
])('does not start with %j', async (env, message) => {
  await expect(startConnectors({ url: client.url, env, log })).rejects.toThrow(message);
});
