import { gzipSync } from 'node:zlib';
import { isConfigured, startConnectors } from '@millrace/connectors';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { catchErrors, line, serviceTask, settled } from '../client/models';
import { useSharedServer } from '../client/server';
import { eventually } from '../support/eventually';
import { inTurn, json, listen, redirect } from './site';

const TOKEN = 'tok/en+"7391"&more';
const BEARER = { 'header.Authorization': 'Bearer {{secrets.TOKEN}}' };
const server = useSharedServer();
const logged = [];
const log = { info: (text) => logged.push(text), warn: (text) => logged.push(text) };

/** `home` is allowed and may get the secret, `partner` is only allowed, `stranger` is neither. */
let home, partner, stranger, client, connectors;

async function call(
  inputs,
  { headers = {}, variables = {}, through = client, catches = true } = {},
) {
  const mapped = Object.fromEntries(
    Object.entries(inputs).map(([name, value]) => [`http.${name}`, value]),
  );
  const task = serviceTask('call', 'millrace:http', { inputs: mapped, headers });
  await through.deploy([line('p', [task], { beside: catches ? catchErrors('call') : '' })]);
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

describe('a 409', () => {
  const lost = (response) => response.destroy();
  const post = (options?) => call({ url: home.url, method: 'POST' }, options);

  it('is tried again if an earlier try may still be running', async () => {
    home.reply = inTurn(lost, json('{}', 409), json('{}', 201));
    expect((await post()).response.status).toBe(201);
  });

  it('is an error at the first try', async () => {
    home.reply = json('{}', 409);
    expect([(await post()).caughtErrorCode, home.requests.length]).toEqual(['409', 1]);
  });

  it('that lasts is caught if it can be, and is otherwise an incident', async () => {
    home.reply = inTurn(lost, json('{}', 409));
    expect((await post()).caughtErrorCode).toBe('409');
    home.reply = inTurn(lost, json('{}', 409));
    expect((await post({ catches: false })).incident).toContain('answered 409');
  });
});

describe('Retry-After', () => {
  const busy = (status, wait) => (response) =>
    response.writeHead(status, { 'retry-after': wait }).end();
  const task = () => serviceTask('call', 'millrace:http', { inputs: { 'http.url': home.url } });

  it.each([
    [429, () => '120'],
    [503, () => new Date(Date.now() + 120_000).toUTCString()],
  ])('delays the next try after a %i that nothing catches', async (status, wait) => {
    const sandbox = await server.newOrg({ clock: '2030-01-07T09:00:00Z' });
    const env = { MILLRACE_HTTP_ALLOW: home.url };
    onTestFinished(
      (await startConnectors({ url: sandbox.url, orgs: [sandbox.org], env, log })).stop,
    );
    home.reply = inTurn(busy(status, wait()), json('{}'));
    await sandbox.deploy([line('p', [task()])]);
    const instance = await sandbox.startInstance({ process_key: 'p' });
    await eventually(async () => expect((await sandbox.listJobs().all())[0].retries).toBe(2));
    await sandbox.advanceClock({ duration: 'PT110S' });
    const early = await sandbox.activateJobs({ worker_id: 'w', topic: 'millrace:http' });
    expect([early.items, home.requests.length]).toEqual([[], 1]);
    await sandbox.advanceClock({ duration: 'PT11S' });
    expect((await settled(sandbox, instance)).state).toBe('completed');
  });

  it('is left to an event that catches the status', async () => {
    home.reply = busy(429, '0');
    expect([(await call({ url: home.url })).caughtErrorCode, home.requests.length]).toEqual([
      '429',
      1,
    ]);
  });

  it.each([
    [catchErrors('sub'), 1],
    ['', 2],
  ])('in a called process depends on what its caller catches', async (beside, tries) => {
    home.reply = inTurn(busy(503, '0'), json('{}'));
    const caller = line('caller', ['<callActivity id="sub" calledElement="p" />'], { beside });
    await client.deploy([line('p', [task()]), caller]);
    const { state } = await settled(client, await client.startInstance({ process_key: 'caller' }));
    expect([state, home.requests.length]).toEqual(['completed', tries]);
  });
});

it("leaves the bytes of the URL's own query as they are", async () => {
  await call({
    url: `${home.url}/?name=caf%E9&page=1&flag&a=b%20c,d&page=0`,
    query: '={page: 2, q: "é"}',
  });
  expect(home.requests[0].url).toBe('/?name=caf%E9&page=2&flag&a=b%20c,d&q=%C3%A9');
});

it.each([
  ['windows-1252', [0x80], '€'],
  ['euc-kr', [0x8c, 0x63], '똠'],
])('decodes %s', async (charset, bytes, text) => {
  home.reply = (response) =>
    response
      .writeHead(200, { 'content-type': `text/plain; charset=${charset}` })
      .end(Buffer.from(bytes));
  expect((await call({ url: home.url })).response.body).toBe(text);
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
