import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { useServer } from '../client/server';
import { eventually } from '../support/eventually';
import { cleanEnv, millrace, Server } from '../support/processes';

const server = useServer();
let client;

beforeAll(async () => {
  client = server.client();
  expect(await millrace(['deploy', 'examples', '--url', client.url])).toMatchObject({
    code: 0,
    stderr: '',
  });
});

function launch(file, env = {}) {
  const child = spawn(process.execPath, [`examples/${file}`], {
    env: cleanEnv({ MILLRACE_URL: client.url, PORT: '0', ...env }),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const program = {
    child,
    output: '',
    exit: once(child, 'close').then(([code]) => code),
    prints: (pattern) =>
      eventually(() => (expect(program.output).toMatch(pattern), pattern.exec(program.output)[0])),
  };
  child.stdout.on('data', (text) => (program.output += text));
  return program;
}

async function connect(env) {
  const connectors = await new Server(['connectors'], { MILLRACE_URL: client.url, ...env }).start();
  onTestFinished(async () => expect(await connectors.stop()).toBe(0));
}

const finish = (process_key, variables = {}) =>
  client.startInstance({ process_key, variables, wait_ms: 60_000 });

it('start nothing by being deployed', async () => {
  expect((await client.listInstances()).total).toBe(0);
});

it('pass their scenarios', async () => {
  expect(await millrace(['test', 'examples'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ 0 failed\n$/),
  });
});

it('order: the worker finishes an order, and stops when asked', async () => {
  const worker = launch('order/worker.mjs');
  expect((await finish('order')).state).toBe('completed');
  expect((await finish('order', { total: 120 })).variables).toMatchObject({
    charged: 120,
    shippedBy: 'insured parcel',
  });
  worker.child.kill('SIGTERM');
  expect(await worker.exit).toBe(0);
});

it("batch: each zone's parcels are one job, with a result for each", async () => {
  const program = launch('batch/run.mjs');
  expect(await program.exit).toBe(0);
  expect(program.output.match(/Loading 3 parcels/g)).toHaveLength(2);
  const { items } = await client.listInstances({ process_key: 'delivery', state: 'completed' });
  expect(items.map(({ variables }) => `${variables.van} ${variables.stop}`).sort()).toEqual(
    ['north', 'south'].flatMap((zone) => [1, 2, 3].map((stop) => `${zone} van ${stop}`)),
  );
});

it('records: a lead is followed, and handed on when it is won', async () => {
  const program = launch('records/run.mjs');
  expect(await program.exit).toBe(0);
  expect(program.output).toMatch(/lead waits at decided .*\nonboarding waits at welcome/);
});

it('records: the weekly timer starts an instance for each invoice', async () => {
  const sandbox = await server.newOrg({ clock: '2030-01-07T07:00:00Z' });
  await millrace(['deploy', 'examples/records', '--url', sandbox.url, '--org', sandbox.org]);
  await sandbox.advanceClock({ duration: 'PT1H' });
  launch('records/worker.mjs', { MILLRACE_ORG: sandbox.org });
  await eventually(async () => {
    const { items } = await sandbox.listInstances({ state: 'completed' });
    expect(items.map(({ target }) => target.id).sort()).toEqual(['invoice-17', 'invoice-23']);
  });
});

it('http: a price is fetched, and 404 is caught', async () => {
  const catalogue = await launch('http/catalogue.mjs').prints(/http:\S+/);
  await connect({
    MILLRACE_HTTP_ALLOW: catalogue,
    MILLRACE_SECRET_CATALOGUE: 'example-token',
    MILLRACE_SECRET_CATALOGUE_HOSTS: catalogue,
  });
  expect((await finish('price', { catalogue, article: 'teapot' })).variables.price).toBe(18.5);
  expect(await finish('price', { catalogue, article: 'moon' })).toMatchObject({
    state: 'completed',
    variables: { caughtErrorCode: '404' },
  });
});

it('email: a quote is sent and answered', async () => {
  const smtp = await launch('email/customer.mjs').prints(/smtp:\S+/);
  await connect({ MILLRACE_SMTP_URL: smtp, MILLRACE_EMAIL_FROM: 'shop@example.com' });
  const { variables } = await finish('quote', { customer: 'customer@example.org', total: 480 });
  expect(variables.email).toMatchObject({
    from: 'customer@example.org',
    subject: 'Re: Your quote',
  });
});

it("camunda7: Camunda's client scores a loan", async () => {
  launch('camunda7/worker.mjs');
  expect(await finish('loan', { amount: 5000 })).toMatchObject({
    state: 'completed',
    variables: { score: 720 },
  });
});
