import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BasicAuthInterceptor, Client, File, Variables } from 'camunda-external-task-client-js';
import { expect, it, onTestFinished } from 'vitest';
import { catchErrors, line, settled } from '../client/models';
import { useServer } from '../client/server';
import { eventually } from '../support/eventually';

const server = useServer({ MILLRACE_ADMIN_KEY: 'an-admin-key-for-camunda-tests' });

const external = (id, inside = '') =>
  `<serviceTask id="${id}" camunda:type="external" camunda:topic="${id}">
    <extensionElements>${inside}</extensionElements></serviceTask>`;

const FIRST = external(
  'first',
  `<camunda:properties><camunda:property name="desk" value="north" /></camunda:properties>
  <camunda:inputOutput>
    <camunda:inputParameter name="mapped">given</camunda:inputParameter>
    <camunda:outputParameter name="kept">\${note}</camunda:outputParameter>
  </camunda:inputOutput>`,
);

/** An org with two tasks in a row. Its worker key tells Camunda's client where it is. */
async function setUp(org = {}) {
  const millrace = await server.newOrg(org);
  const { key } = await millrace.createKey({ role: 'worker' });
  await millrace.deploy([line('p', [FIRST, external('second')], { beside: catchErrors('first') })]);

  function connect(options = {}) {
    const interceptors = new BasicAuthInterceptor({ username: 'worker', password: key });
    const baseUrl = `${millrace.url}/engine-rest`;
    const client = new Client({
      baseUrl,
      interceptors,
      autoPoll: false,
      interval: 10,
      workerId: 'one',
      ...options,
    });
    onTestFinished(() => client.stop());
    return client;
  }

  /** The tasks of one poll. */
  function poll(topics, options = {}) {
    const client = connect(options);
    const tasks = [];
    for (const [topic, filter] of Object.entries(topics)) {
      client.subscribe(topic, filter, ({ task }) => tasks.push(task));
    }
    return new Promise((resolve, reject) => {
      client.on('poll:error', reject);
      client.on('poll:success', () => (client.stop(), setImmediate(resolve, tasks)));
      client.start();
    });
  }

  return {
    millrace,
    poll,
    take: async (topic, filter = {}, options = {}) => (await poll({ [topic]: filter }, options))[0],
    service: connect().taskService,
    rival: connect({ workerId: 'rival' }).taskService,
    start: (variables = {}, business_key?) =>
      millrace.startInstance({ process_key: 'p', variables, business_key }),
  };
}

const SANDBOX = { clock: '2030-01-07T09:00:00Z' };

it('hands a task to a waiting poll, with what handlers read', async () => {
  const { take, start } = await setUp(SANDBOX);
  const filter = { includeExtensionProperties: true, lockDuration: 60_000 };
  const taken = take('first', filter, { asyncResponseTimeout: 60_000 });
  const instance = await start({ n: 1 }, 'order-1');
  const task = await taken;
  expect(task).toMatchObject({
    topicName: 'first',
    activityId: 'first',
    processInstanceId: instance.id,
    processDefinitionId: instance.definition_id,
    processDefinitionKey: 'p',
    businessKey: 'order-1',
    workerId: 'one',
    retries: null,
    lockExpirationTime: '2030-01-07T09:01:00.000+0000',
    extensionProperties: { desk: 'north' },
  });
  expect(task.variables.getAll()).toEqual({ n: 1, mapped: 'given' });
});

it('carries every type of variable from one worker to the next', async () => {
  const { millrace, take, start, service } = await setUp();
  const folder = mkdtempSync(join(tmpdir(), 'millrace-file-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const bytes = Buffer.from([0, 255, 10, 123]);
  writeFileSync(join(folder, 'scan.bin'), bytes);
  const scan = await new File({
    localPath: join(folder, 'scan.bin'),
    mimetype: 'application/json',
  }).load();
  const values = {
    text: 'Grüße',
    flag: true,
    small: 7,
    large: 2 ** 40,
    ratio: 0.5,
    none: null,
    at: new Date('2030-01-07T09:00:00.250Z'),
    order: { lines: [1, 2] },
  };

  const instance = await start();
  await service.complete(await take('first'), new Variables().setAll({ ...values, scan }));
  const { variables } = await take('second');
  expect(variables.getAll()).toMatchObject(values);
  expect(Object.keys(values).map((name) => variables.getTyped(name).type)).toEqual([
    'string',
    'boolean',
    'integer',
    'long',
    'double',
    'null',
    'date',
    'json',
  ]);
  expect(await variables.get('scan').load()).toMatchObject({
    filename: 'scan.bin',
    content: bytes,
  });
  expect((await millrace.getInstance(instance.id)).variables.order).toEqual(values.order);
});

it.each(['local', 'transient'])('shows a %s variable to output mappings alone', async (kind) => {
  const { millrace, take, start, service } = await setUp();
  const { id } = await start();
  const task = await take('first');
  if (kind === 'local') await service.complete(task, undefined, new Variables().set('note', 'hi'));
  else await service.complete(task, new Variables().setTransient('note', 'hi'));
  expect((await millrace.getInstance(id)).variables).toEqual({ kept: 'hi' });
});

it('retries after a failure, and makes an incident when no retries are given', async () => {
  const { millrace, take, start, service } = await setUp(SANDBOX);
  const instance = await start();
  const failure = {
    errorMessage: 'Down',
    errorDetails: 'at line 1\n\nat line 2',
    retries: 5,
    retryTimeout: 60_000,
  };
  await service.handleFailure(await take('first'), failure);
  expect(await take('first')).toBeUndefined();

  await millrace.advanceClock({ duration: 'PT1M' });
  const again = await take('first');
  expect(again).toMatchObject({
    retries: 5,
    errorMessage: 'Down',
    errorDetails: failure.errorDetails,
  });
  await service.handleFailure(again, { errorMessage: 'Still down' });
  expect((await settled(millrace, instance)).incidents[0].message).toContain('Still down');
});

it('throws a BPMN error', async () => {
  const { millrace, take, start, service } = await setUp();
  const instance = await start();
  await service.handleBpmnError(
    await take('first'),
    'DECLINED',
    'No funds',
    new Variables().set('balance', 3),
  );
  expect(await settled(millrace, instance)).toMatchObject({
    state: 'completed',
    variables: { caughtErrorCode: 'DECLINED', caughtErrorMessage: 'No funds', balance: 3 },
  });
});

it('locks, extends and unlocks', async () => {
  const { millrace, take, start, service, rival } = await setUp(SANDBOX);
  await start();
  const task = await take('first', { lockDuration: 1000 });
  const refused = { httpStatusCode: 400, engineMsg: expect.any(String) };
  await expect(rival.lock(task, 1000)).rejects.toMatchObject(refused);
  await expect(rival.complete(task)).rejects.toMatchObject(refused);

  await service.extendLock(task, 60_000);
  await millrace.advanceClock({ duration: 'PT30S' });
  expect(await take('first')).toBeUndefined();

  await service.unlock(task);
  await rival.lock(task, 1000);
  await millrace.advanceClock({ duration: 'PT2S' });
  await expect(rival.extendLock(task, 1000)).rejects.toMatchObject(refused);
  // Nobody has taken it since its lock ran out.
  await rival.complete(task);
  await expect(rival.complete(task)).rejects.toMatchObject({ httpStatusCode: 404 });
});

it('filters and shapes tasks as the topic asks', async () => {
  const { millrace, poll, start, service } = await setUp();
  const { definition_id } = await start({ zone: 'north' }, 'a');
  await start({ zone: 'south' }, 'b');
  async function find(filter, options?) {
    const tasks = await poll({ first: filter }, options);
    await Promise.all(tasks.map((task) => service.unlock(task)));
    return tasks;
  }
  const keys = async (filter, options?) =>
    (await find(filter, options)).map(({ businessKey }) => businessKey).join('');

  expect(await keys({ businessKey: 'b' })).toBe('b');
  expect(await keys({ processVariables: { zone: 'south' } })).toBe('b');
  expect(await keys({ processDefinitionId: definition_id, withoutTenantId: true })).toBe('ab');
  expect(await keys({ processDefinitionKeyIn: ['p', 'q'], tenantIdIn: [millrace.org] })).toBe('ab');
  expect(await keys({ processDefinitionIdIn: ['unknown'] })).toBe('');
  expect(await keys({ processDefinitionKey: 'q' })).toBe('');
  expect(await keys({ processDefinitionVersionTag: 'v9' })).toBe('');
  expect(await keys({ tenantIdIn: ['another'] })).toBe('');
  expect(
    await keys({}, { maxTasks: 1, sorting: [{ sortBy: 'createTime', sortOrder: 'desc' }] }),
  ).toBe('b');
  expect((await find({ variables: ['zone'] }))[0].variables.getAll()).toEqual({ zone: 'north' });
  expect((await find({ localVariables: true }))[0].variables.getAll()).toEqual({ mapped: 'given' });
});

it('shares maxTasks between topics, and lets no busy topic starve another', async () => {
  const { poll, take, start, service } = await setUp();
  await start();
  await service.complete(await take('first'));
  for (let count = 0; count < 60; count++) await start();
  await eventually(async () => {
    const tasks = await poll({ first: {}, second: {} }, { maxTasks: 1 });
    expect(tasks.map(({ topicName }) => topicName)).toEqual(['second']);
  });
});

it('loads a file that only the task has', async () => {
  const { millrace, take, start } = await setUp();
  const input = '<camunda:inputParameter name="own">${scan}</camunda:inputParameter>';
  await millrace.deploy([
    line('p', [external('first', `<camunda:inputOutput>${input}</camunda:inputOutput>`)]),
  ]);
  await start({
    scan: { type: 'File', filename: 'a.txt', mimeType: null, encoding: null, base64: btoa('hi') },
  });
  const { content } = await (await take('first')).variables.get('own').load();
  expect(String(content)).toBe('hi');
});
