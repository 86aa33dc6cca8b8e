import { expect, it } from 'vitest';
import { line, serviceTask } from '../client/models';
import { useServer } from '../client/server';

const KEY = 'an-admin-key-for-camunda-tests';
const server = useServer({ MILLRACE_ADMIN_KEY: KEY });

async function call(path, body?, key = KEY) {
  const isJson = typeof body === 'string';
  const response = await fetch(`${server.client().url}/engine-rest${path}`, {
    method: body === undefined ? 'GET' : 'POST',
    headers: {
      authorization: `Bearer ${key}`,
      ...(isJson && { 'content-type': 'application/json' }),
    },
    body,
  });
  if (response.ok) expect(response.headers.get('content-type')).toBe('application/json');
  const text = await response.text();
  return { status: response.status, text, body: JSON.parse(text) };
}

function deploy({ name, content }, fields = {}, key = KEY) {
  const form = new FormData();
  const usual = {
    'deployment-name': 'test',
    'deployment-source': 'Camunda Modeler',
    'enable-duplicate-filtering': 'true',
  };
  for (const field of Object.entries({ ...usual, ...fields })) form.append(...field);
  form.append(name, new Blob([content], { type: 'text/xml' }), name);
  return call('/deployment/create', form, key);
}

const MODEL = line('p', [serviceTask('task', 'work')]);
const refusal = (status, text = '') => ({
  status,
  body: { type: expect.any(String), message: expect.stringContaining(text) },
});

it('passes the connection check with a key alone', async () => {
  expect(await call('/deployment?maxResults=0')).toMatchObject({ status: 200, body: [] });
  expect((await call('/version')).body.version).toMatch(/^7\.\d+\.\d+$/);
  expect(await call('/deployment?maxResults=0', undefined, 'wrong')).toMatchObject(refusal(401));
});

it('deploys and starts, also when the file is unchanged', async () => {
  const [id] = Object.keys((await deploy(MODEL)).body.deployedProcessDefinitions);
  expect((await deploy(MODEL)).body.deployedProcessDefinitions).toMatchObject({
    [id]: { id, key: 'p', version: 1 },
  });

  const empty = await call(
    `/process-definition/${id}/start`,
    '{"businessKey": null, "variables": null}',
  );
  expect(empty).toMatchObject({ status: 200, body: { definitionId: id, ended: false } });
  const typed =
    '{"businessKey": "b", "variables": {"id": {"value": 9007199254740993, "type": "Long"}, "name": {"value": "x"}}}';
  const started = await call('/process-definition/key/p/start', typed);
  expect(await server.client().getInstance(started.body.id)).toMatchObject({
    business_key: 'b',
    variables: { name: 'x' },
  });

  const { text } = await call(
    '/external-task/fetchAndLock',
    '{"workerId": "w", "topics": [{"topicName": "work"}]}',
  );
  expect(text).toContain('"id":{"type":"Long","value":9007199254740993');
});

it("takes a tenant for an org, and keeps to a key's org and role", async () => {
  const org = await server.newOrg();
  const { body } = await deploy(line('q', []), { 'tenant-id': org.org });
  expect((await org.listProcesses()).items).toMatchObject([{ key: 'q' }]);

  const { key } = await server.client().createKey({ role: 'operator' });
  const [id] = Object.keys(body.deployedProcessDefinitions);
  const inOrg = `/engine/${org.org}/process-definition/${id}/start`;
  expect((await call(inOrg, '{}')).body).toMatchObject({ tenantId: org.org, ended: true });
  expect(await call(inOrg, '{}', key)).toMatchObject(refusal(404));
  expect(await call(`/process-definition/${id}/start`, '{}', key)).toMatchObject(refusal(404));
  expect((await deploy(MODEL, { 'tenant-id': org.org }, key)).status).toBeOneOf([403, 404]);
  const worker = await server.client().createKey({ role: 'worker' });
  expect(await deploy(MODEL, {}, worker.key)).toMatchObject(refusal(403));
});

it('says why a model is refused', async () => {
  expect(await deploy(line('bad', ['<scriptTask id="empty" />']))).toMatchObject(
    refusal(400, '(empty)'),
  );
});

it.each([
  ['{"variables": {"a": 1}}', 'Variable "a"'],
  ['{"variables": {"a": {"type": "Integer", "value": 1.5}}}', 'cannot be read as Integer'],
  ['{"variables": {"a": {"type": "Date", "value": "2030-13-45T09:00:00.000+0000"}}}', '"a"'],
  ['{"variables": {"a": {"type": "Object", "value": "rO0AB"}}}', 'cannot be read as Object'],
  ['{"variables": {"a": {"value": 1, "valueInfo": {"transient": true}}}}', 'transient'],
  ['{"startInstructions": [{"type": "startBeforeActivity"}]}', 'startInstructions'],
  ['{', 'JSON'],
])('refuses to start with %s', async (body, message) => {
  await deploy(MODEL);
  expect(await call('/process-definition/key/p/start', body)).toMatchObject(refusal(400, message));
});

it('answers a route that it does not have in the same form', async () => {
  expect(await call('/history/process-instance')).toMatchObject(refusal(404));
});
