import { Client, JobResult } from '@millrace/client';
import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { useSystem } from '../support/system';

const system = useSharedSystem();

const external = '<serviceTask id="work" camunda:type="external" camunda:topic="work"/>';
const caller = m.straight('caller', external, m.call('call', 'other'));
const deploy = (http, text, dialect?, headers?) =>
  http.send('POST', `/deployments${dialect ? `?dialect=${dialect}` : ''}`, text, headers);

describe('a deployment', () => {
  it('makes a new version of the same text only for another dialect', async () => {
    const http = await system.http.sandbox();
    const versions = [];
    for (const dialect of [undefined, 'millrace', 'auto', 'camunda7', 'camunda8']) {
      const [{ version, dialect: stored }] = (await deploy(http, caller, dialect)).body.processes;
      versions.push(`${version} ${stored}`);
    }
    expect(versions).toEqual([
      '1 millrace',
      '1 millrace',
      '2 camunda7',
      '2 camunda7',
      '3 camunda8',
    ]);
  });

  it('leaves each version with the rules that it was deployed with', async () => {
    const http = await system.http.sandbox();
    const states = [];
    const definitions = [];
    for (const dialect of ['millrace', 'camunda7', 'camunda8']) {
      definitions.push((await deploy(http, caller, dialect)).body.processes[0].id);
    }
    for (const definition_id of definitions) {
      const { id } = await http.post('/instances', { definition_id });
      const [job] = await http.activate('work', 'w');
      await http.post(`/jobs/${job.id}/error`, { worker_id: 'w', code: 'ODD' });
      states.push((await http.get(`/instances/${id}`)).state);
    }
    expect(states).toEqual(['failed', 'completed', 'active']);
  });

  it('refuses an unknown dialect, and another dialect under the same idempotency key', async () => {
    const http = await system.http.sandbox();
    const key = { 'idempotency-key': 'once' };
    expect((await deploy(http, caller, 'camunda9')).status).toBe(400);
    expect((await deploy(http, caller, 'camunda7', key)).status).toBe(201);
    expect((await deploy(http, caller, 'camunda8', key)).body.code).toMatch(/IDEMPOTENCY/);
  });
});

describe('a server with a default dialect', () => {
  const own = useSystem({ env: { MILLRACE_DIALECT: 'camunda8', MILLRACE_LOG_LEVEL: 'warn' } });

  it('applies it to /engine-rest, and logs the warnings', async () => {
    const body = new FormData();
    body.append('file', new Blob([caller]), 'caller.bpmn');
    await fetch(`${own.url}/engine-rest/deployment/create`, { method: 'POST', body });
    expect((await own.http.get('/processes/caller')).dialect).toBe('camunda8');
    await eventually(() => expect(own.servers[0].log).toContain('A call without mappings'));
    expect((await deploy(own.http, caller, 'millrace')).body.processes[0].dialect).toBe('millrace');
  });
});

describe('task listeners', () => {
  const listeners = ['assigning', 'completing'].map(
    (event) => `<zeebe:taskListener eventType="${event}" type="${event}"/>`,
  );
  const approval = m.straight(
    'approval',
    `<userTask id="approve"><extensionElements><zeebe:taskListeners>${listeners.join('')}</zeebe:taskListeners></extensionElements></userTask>`,
  );

  async function withTask() {
    const http = await system.http.sandbox();
    const client = new Client({ url: http.url, org: http.org, key: http.key });
    await client.deploy([{ name: 'approval.bpmn', content: approval }], { dialect: 'auto' });
    const instance = await http.start('approval');
    const [task] = await http.all('/tasks');
    return { http, client, instance, path: `/tasks/${task.id}` };
  }

  it("correct a claim and deny a completion, from the SDK's workers", async () => {
    const { http, client, instance, path } = await withTask();
    const corrections = { assignee: 'deputy', candidate_groups: ['audit'], priority: 90 };
    const denial = { denied: true, denied_reason: 'The amount is missing.' };
    const workers = [
      client.work('assigning', () => new JobResult({ result: { corrections } })),
      client.work(
        'completing',
        ({ variables }) => new JobResult({ result: variables.amount ? {} : denial }),
      ),
    ];
    const wait_ms = 20_000;
    await http.post(`${path}/claim`, { assignee: 'ann', wait_ms });
    expect(await http.get(path)).toMatchObject({ assignee: 'deputy', headers: { priority: 90 } });
    expect(await http.count('/tasks?candidate_group=audit')).toBe(1);

    const denied = await http.send('POST', `${path}/complete`, { wait_ms });
    expect(denied.body).toMatchObject({
      status: 409,
      code: 'TASK_CHANGE_DENIED',
      detail: expect.stringContaining('amount is missing'),
    });
    await http.post(`${path}/complete`, { variables: { amount: 5 }, wait_ms });
    expect(await http.get(`/instances/${instance.id}`)).toMatchObject({
      state: 'completed',
      variables: { amount: 5 },
    });
    await Promise.all(workers.map((worker) => worker.stop()));
  });

  it('keep the change pending when no worker answers in time', async () => {
    const { http, instance, path } = await withTask();
    expect((await http.send('POST', `${path}/complete`, { wait_ms: 1 })).body.code).toBe(
      'LISTENERS_RUNNING',
    );
    expect((await http.send('POST', `${path}/complete`, {})).body.code).toBe('TASK_BUSY');
    const [job] = await http.activate('completing', 'w');
    await http.post(`/jobs/${job.id}/complete`, { worker_id: 'w' });
    expect((await http.get(`/instances/${instance.id}`)).state).toBe('completed');
  });
});
