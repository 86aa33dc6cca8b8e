import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { line } from '../client/models';
import { useSharedServer } from '../client/server';
import { eventually } from '../support/eventually';
import { millrace } from '../support/processes';

const server = useSharedServer();
const folder = mkdtempSync(join(tmpdir(), 'millrace-cli-'));
afterAll(() => rmSync(folder, { recursive: true }));

function save({ name, content }) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function inNewOrg(...models) {
  const client = await server.newOrg();
  for (const model of models) await client.deploy([model]);
  const run = (...args) => millrace([...args, '--url', client.url, '--org', client.org]);
  return {
    client,
    run,
    json: async (...args) => JSON.parse((await run(...args, '--json')).stdout),
  };
}

const waitsAt = (id) => line('p', [`<userTask id="${id}" />`]);

it('deploys a folder, starts an instance, signals it, and shows what happened', async () => {
  const { client, run, json } = await inNewOrg();
  expect((await run('deploy', 'examples/order')).stdout).toMatch(
    /process +order +1 .*\ndecision +shipping +1/,
  );

  const file = save({
    name: 'variables.json',
    content: Buffer.from('\uFEFF{"id": 9007199254740993}', 'utf16le'),
  });
  const started = await run(
    'start',
    'order',
    '--variables',
    `@${file}`,
    '--var',
    'total=120',
    '--var',
    'zip=007',
    '--business-key',
    'o-1',
  );
  expect(started.stdout).toContain('{"id":9007199254740993,"total":120,"zip":"007"');
  expect(started.stdout).toMatch(/^events +\d+$/m);
  const id = /instance +(\S+)/.exec(started.stdout)[1];
  const reaches = (element) =>
    eventually(async () => expect((await client.getInstance(id)).waiting_at).toEqual([element]));

  await reaches('reserve_stock');
  expect((await run('signal', 'Recall')).stdout).toBe('Sent to 1 recipient.\n');
  await reaches('call_customer');
  expect((await run('instances', '--state', 'active')).stdout).toMatch(
    /order +active +o-1 .* call_customer/,
  );
  expect((await run('history', id)).stdout).toMatch(/ElementCompleted +choose_shipping/);
  expect(await json('history', id, '--at-version', '1')).toMatchObject({ id, version: 1 });
  expect((await run('history', id, '--xes')).stdout).toMatch(/<trace>[^]*<\/log>/);
});

it('publishes a message, and waits for an instance', async () => {
  const roots = '<message id="paid" name="Paid" />';
  const { run, json } = await inNewOrg(
    line('p', ['<receiveTask id="wait" messageRef="paid" />'], { roots }),
  );
  const message = ['message', 'Paid', '--correlation-key', 'a', '--ttl', 'PT5M', '--var', 'sum=5'];
  expect((await run(...message)).stdout).toMatch(/^buffered: /);
  expect(await json('start', 'p', '--business-key', 'a', '--wait')).toMatchObject({
    state: 'completed',
    variables: { sum: 5 },
  });
  expect(await run('start', 'p', '--business-key', 'b', '--wait', '1')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has not ended within 1 s'),
  });
  expect(await json('instances', '--limit', '1')).toMatchObject({
    total: 2,
    items: [{ business_key: 'b' }],
  });
});

it('migrates one instance, or all of a version', async () => {
  const { client, run, json } = await inNewOrg(waitsAt('old'));
  const { items } = await client.startInstances({ items: Array(3).fill({ process_key: 'p' }) });
  await client.deploy([waitsAt('new')]);
  const places = async () =>
    (await client.listInstances()).items.flatMap(({ waiting_at }) => waiting_at);

  expect(await run('migrate', '--from', 'p@1')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/refused .*old/),
  });
  const trial = await json('migrate', '--from', 'p@1', '--map', 'old=new', '--dry-run');
  expect(trial.items).toMatchObject(
    Array(3).fill({ outcome: 'would migrate', waiting_at: ['new'] }),
  );
  expect(await places()).toEqual(['old', 'old', 'old']);

  await run('migrate', items[0].id, '--map', 'old=new');
  expect((await places()).sort()).toEqual(['new', 'old', 'old']);
  expect((await run('migrate', '--from', 'p@1', '--to', 'p@2', '--map', 'old=new')).code).toBe(0);
  expect(await places()).toEqual(['new', 'new', 'new']);
});

it('names file, line and element of a fault, with a server and without', async () => {
  const { run } = await inNewOrg();
  const file = save(line('bad', ['<scriptTask id="empty" />']));
  const fault = expect.stringMatching(/^error: .*bad\.bpmn:\d+ \(empty\): [^\n]+\n$/);
  expect(await run('deploy', file)).toMatchObject({ code: 1, stderr: fault });
  expect(await millrace(['check', file])).toMatchObject({ code: 1, stdout: fault });
});

const LONG_ID = 'x'.repeat(256);

it.each([
  { ...line(LONG_ID, []), name: 'long.bpmn' },
  {
    name: 'long.dmn',
    content: `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" id="d" name="d" namespace="urn:test">
      <decision id="${LONG_ID}" name="one"><literalExpression><text>1</text></literalExpression></decision>
    </definitions>`,
  },
])('refuses the overlong id in $name, with a server and without', async (model) => {
  const { run } = await inNewOrg();
  const file = save(model);
  const fault = expect.stringContaining('is too long. Use at most 255 characters.');
  expect(await run('deploy', file)).toMatchObject({ code: 1, stderr: fault });
  expect(await millrace(['check', file])).toMatchObject({ code: 1, stdout: fault });
});

it('warns of a gap in a table, which does not stop a deployment', async () => {
  const content = `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" id="d" name="d" namespace="urn:test">
    <decision id="adult" name="adult"><decisionTable>
      <input><inputExpression typeRef="number"><text>age</text></inputExpression></input><output />
      <rule><inputEntry><text>&gt; 17</text></inputEntry><outputEntry><text>true</text></outputEntry></rule>
    </decisionTable></decision></definitions>`;
  const { code, stdout } = await millrace(['check', save({ name: 'gap.dmn', content }), '--json']);
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({
    code: 0,
    ok: true,
    warnings: [{ message: expect.stringContaining('no rule matches') }],
  });
});

it.each([
  [['deploy', 'missing.bpmn'], 1, 'missing.bpmn: there is no such file'],
  [['start', 'unknown'], 1, 'unknown'],
  [['start', 'p', '--variables', '{total: 1}'], 2, '--variables is not JSON'],
  [['start', 'p', '--var', 'total'], 2, 'Write a name'],
  [['history'], 2, 'Name an instance'],
  [['migrate'], 2, 'Name either'],
])('%j exits with %i and a plain message', async (args, code, message) => {
  const { run } = await inNewOrg();
  const result = await run(...args);
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/\n +at /);
});

it('says when the server cannot be reached', async () => {
  const deaf = createServer((_request, response) => response.destroy()).listen(0, '127.0.0.1');
  await once(deaf, 'listening');
  const url = `http://127.0.0.1:${deaf.address().port}`;
  const result = await millrace(['instances', '--url', url]);
  deaf.close();
  expect(result).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Cannot reach Millrace at ${url}`),
  });
});
