import { startConnectors } from '@millrace/connectors';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { catchErrors, line, serviceTask, settled } from '../client/models';
import { useSharedServer } from '../client/server';
import { inTurn, json, listen, redirect } from './site';

const SECRET = 'only-for-home';
const REST = 'io.camunda:http-json:1';
const server = useSharedServer();

/** `home` is allowed and may get the secrets, `partner` is only allowed, `stranger` is neither. */
let home, partner, stranger, client, connectors;

beforeAll(async () => {
  [home, partner, stranger] = await Promise.all([listen(), listen(), listen()]);
  client = await server.newOrg();
  const env = {
    MILLRACE_HTTP_ALLOW: `${home.url},${partner.url}`,
    MILLRACE_SECRET_KEY: SECRET,
    MILLRACE_SECRET_KEY_HOSTS: home.url,
    MILLRACE_CONNECTOR_BACKOFF_MS: '1',
  };
  const log = { info: () => undefined, warn: () => undefined };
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

async function run(task, dialect, variables = {}) {
  await client.deploy([line('p', [task], { beside: catchErrors('call') })], { dialect });
  const instance = await settled(
    client,
    await client.startInstance({ process_key: 'p', variables }),
  );
  return { ...instance, incident: instance.incidents[0]?.message };
}

function connector(id, inputs, outputs = {}) {
  const list = (tag, entries) =>
    Object.entries(entries)
      .map(([name, value]) => `<camunda:${tag} name="${name}">${value}</camunda:${tag}>`)
      .join('');
  return `<serviceTask id="call"><extensionElements><camunda:connector>
    <camunda:inputOutput>${list('inputParameter', inputs)}${list('outputParameter', outputs)}</camunda:inputOutput>
    <camunda:connectorId>${id}</camunda:connectorId>
  </camunda:connector></extensionElements></serviceTask>`;
}

describe("Camunda 7's http-connector", () => {
  it.each(['millrace', 'camunda7'])(
    'sends its parameters, and keeps only its outputs, as %s',
    async (dialect) => {
      home.reply = json('{"id": 7}', 201);
      const inputs = {
        url: `${home.url}/orders/\${n}`,
        method: 'POST',
        headers:
          '<camunda:map><camunda:entry key="Content-Type">text/xml</camunda:entry></camunda:map>',
        payload: 'n is ${n}',
      };
      const outputs = {
        id: '${S(response).prop("id").numberValue()}',
        status: '${statusCode}',
        type: '${headers["Content-Type"]}',
      };
      const { variables } = await run(connector('http-connector', inputs, outputs), dialect, {
        n: 3,
      });
      expect(home.requests).toMatchObject([
        {
          method: 'POST',
          url: '/orders/3',
          headers: { 'content-type': 'text/xml' },
          body: 'n is 3',
        },
      ]);
      expect(variables).toEqual({ n: 3, id: 7, status: 201, type: 'application/json' });
    },
  );

  it('completes whatever the status, and sends no payload with a GET', async () => {
    home.reply = json('gone', 404);
    const inputs = { url: home.url, method: 'GET', payload: 'unused' };
    const { variables } = await run(
      connector('http-connector', inputs, { said: '${statusCode} ${response}' }),
      'camunda7',
    );
    expect([variables, home.requests[0].body]).toEqual([{ said: '404 gone' }, '']);
  });

  it('calls only allowed hosts', async () => {
    const { incident } = await run(connector('http-connector', { url: stranger.url }), 'camunda7');
    expect([incident, stranger.requests]).toEqual([
      expect.stringContaining('not an allowed host'),
      [],
    ]);
  });
});

describe('a connector that is not built in', () => {
  it.each([
    ['mail-send', connector('mail-send', { to: '${who}' }), 'camunda7'],
    [
      'io.camunda:slack:1',
      serviceTask('call', 'io.camunda:slack:1', { inputs: { to: '=who' } }),
      'camunda8',
    ],
    [REST, serviceTask('call', REST, { inputs: { to: '=who' } }), 'millrace'],
  ])('is a job on %s, with a warning', async (topic, task, dialect) => {
    const { warnings } = await client.deploy([line('p', [task])], { dialect });
    expect(warnings).toContainEqual(expect.objectContaining({ kind: 'worker', topic }));
    await client.startInstance({ process_key: 'p', variables: { who: 'sales' } });
    const { items } = await client.activateJobs({ worker_id: 'w', topic });
    expect(items).toMatchObject([{ variables: { to: 'sales' } }]);
  });
});

describe("Camunda 8's REST connector", () => {
  const rest = (inputs, headers = {}, variables = {}) =>
    run(
      serviceTask('call', REST, { inputs: { url: home.url, ...inputs }, headers }),
      'camunda8',
      variables,
    );
  const auth = (fields) =>
    Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [`authentication.${name}`, value]),
    );

  it('sends its inputs, and sets the result variable and the result expression', async () => {
    home.reply = (response) => response.end('{"id": 9007199254740993, "tags": ["a"]}');
    const inputs = {
      ...auth({ type: 'noAuth' }),
      method: 'POST',
      queryParameters: '={page: 2}',
      headers: '={"X-Shop": "north"}',
      body: '={a: 1, b: null}',
      ignoreNullValues: '=true',
      readTimeoutInSeconds: '20',
      storeResponse: '=false',
    };
    const resultExpression = '={id: response.body.id, first: body.tags[1], none: body.a.b + 1}';
    const { variables } = await rest(inputs, { resultVariable: 'all', resultExpression });
    const headers = { 'x-shop': 'north', 'content-type': 'application/json' };
    expect(home.requests).toMatchObject([{ url: '/?page=2', headers, body: '{"a":1}' }]);
    expect(variables).toMatchObject({ all: { status: 200, reason: 'OK' }, first: 'a', none: null });
    expect(String(variables.id)).toBe('9007199254740993');
  });

  it('sends no variable that it does not map, and sets none that it is not asked to', async () => {
    const stray = { body: 'private', headers: { 'x-stray': '1' } };
    const { variables } = await rest({ method: 'POST' }, {}, stray);
    expect([home.requests[0].body, home.requests[0].headers['x-stray'], variables]).toEqual([
      '',
      undefined,
      stray,
    ]);
  });

  it('fails the job at a status of 400 or more, until it is an incident', async () => {
    home.reply = json('{}', 404);
    expect((await rest({}, { retryBackoff: 'PT0S' })).incident).toContain('answered 404');
    expect(home.requests).toHaveLength(3);
  });

  it.each([
    [
      404,
      'if error.code = "404" then bpmnError("GONE", error.variables.response.body.why) else null',
      { caughtErrorCode: 'GONE', caughtErrorMessage: 'sold' },
    ],
    [
      200,
      'if response.body.why = "sold" then bpmnError("SOLD", "", {n: 1}) else null',
      { caughtErrorCode: 'SOLD', n: 1 },
    ],
    [500, 'ignoreError({left: job.retries})', { left: 3 }],
  ])('obeys its error expression at %i', async (status, expression, expected) => {
    home.reply = json('{"why": "sold"}', status);
    expect((await rest({}, { errorExpression: `=${expression}` })).variables).toMatchObject(
      expected,
    );
  });

  it('takes the retries of a job error', async () => {
    const errorExpression = '=jobError("not yet", {}, job.retries - 2, @"PT0S")';
    expect((await rest({}, { errorExpression })).incident).toContain('not yet');
    expect(home.requests).toHaveLength(2);
  });

  it.each([
    [{}, { resultExpression: '=body.' }, 'resultExpression cannot be used'],
    [{}, { resultExpression: '=status' }, 'must give a context'],
    [{ url: 'nowhere' }, {}, 'is not a URL'],
    [{ 'clientTls.certificate': 'x' }, {}, 'not supported'],
    [auth({ type: 'bearer', token: '{{secrets.OTHER}}' }), {}, 'MILLRACE_SECRET_OTHER'],
  ])('makes an incident of %j and %j', async (inputs, headers, message) => {
    expect((await rest(inputs, headers)).incident).toContain(message);
  });

  it('follows a redirect only if it is told to', async () => {
    home.reply = redirect(302, partner.url);
    const status = async (inputs) =>
      (await rest(inputs, { resultExpression: '={s: status}' })).variables.s;
    expect([await status({}), await status({ followRedirects: '=true' })]).toEqual([302, 200]);
  });

  it.each([
    [
      { type: 'bearer', token: '{{secrets.KEY}}' },
      { headers: { authorization: `Bearer ${SECRET}` } },
    ],
    [
      { type: 'basic', username: 'u', password: 'secrets.KEY' },
      { headers: { authorization: `Basic ${btoa(`u:${SECRET}`)}` } },
    ],
    [
      { type: 'apiKey', apiKeyLocation: 'query', name: 'k', value: '{{secrets.KEY}}' },
      { url: `/?k=${SECRET}` },
    ],
  ])(
    'sends the secret of %j to its host only, and keeps it out of the result',
    async (fields, request) => {
      home.reply = (response, seen) => response.end(`${seen.url} ${seen.headers.authorization}`);
      const { variables } = await rest(auth(fields), { resultVariable: 'all' });
      expect(home.requests).toMatchObject([request]);
      expect(variables.all.body).toContain('[secret KEY]');
      expect((await rest({ ...auth(fields), url: partner.url })).incident).toContain(
        'may not go to',
      );
      expect(partner.requests).toEqual([]);
    },
  );

  it('fills in no secret that only data names', async () => {
    await rest({ method: 'POST', body: '=comment' }, {}, { comment: '{{secrets.KEY}}' });
    expect(home.requests[0].body).toBe('{{secrets.KEY}}');
  });

  it.each([
    [
      'credentialsBody',
      { body: `grant_type=client_credentials&scope=read&client_id=c&client_secret=${SECRET}` },
    ],
    ['basicAuthHeader', { headers: { authorization: `Basic ${btoa(`c:${SECRET}`)}` } }],
  ])('gets an OAuth token with %s', async (clientAuthentication, request) => {
    home.reply = inTurn(json('{}', 500), json('{"access_token": "issued-token"}'));
    partner.reply = (response, seen) => response.end(seen.headers.authorization);
    const fields = auth({
      type: 'oauth-client-credentials-flow',
      oauthTokenEndpoint: home.url,
      clientId: 'c',
      clientSecret: '{{secrets.KEY}}',
      scopes: 'read',
      clientAuthentication,
    });
    const { variables } = await rest({ ...fields, url: partner.url }, { resultVariable: 'all' });
    expect(home.requests[1]).toMatchObject(request);
    expect(partner.requests[0].headers.authorization).toBe('Bearer issued-token');
    expect(variables.all.body).toBe('Bearer [secret access token]');
  });
});
