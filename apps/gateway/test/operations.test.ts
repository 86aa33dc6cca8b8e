import 'reflect-metadata';
import { hash } from 'node:crypto';
import { Bus, MemoryTransport } from '@millrace/bus';
import { limits, ok, refuse, subjects } from '@millrace/contracts';
import { expect, it, onTestFinished, vi } from 'vitest';
import { hashKey } from '../src/operations/access/identities';
import { reportJob } from '../src/operations/handlers/jobs';
import { Operations } from '../src/operations/operations';

const ADMIN = { authorization: 'Bearer admin-key' };
const VIEWER = { authorization: 'Bearer viewer-key' };

/** Operations on a bus whose services give fixed replies, and record the requests that they get. */
function setUp(maxOpenRequests = 100) {
  const transport = new MemoryTransport();
  const serve = (subject, reply) => {
    const requests = [];
    transport.respond(subject.name, async (body) => {
      requests.push(JSON.parse(body));
      return JSON.stringify(reply(requests.at(-1)));
    });
    return requests;
  };
  serve(subjects.getOrg, ({ orgId }) => ok({ id: orgId }));
  serve(subjects.findKey, (request) =>
    request.hash === hashKey('viewer-key')
      ? ok({ id: 'k1', role: 'viewer', org_id: 'acme' })
      : refuse('unauthenticated', 'KEY_INVALID', 'Unknown key.'),
  );
  serve(subjects.checkAwaited, () => ok({ availableJobs: [], endedInstances: [] }));
  const commands = serve(subjects.execute, () =>
    ok([ok({ changed: true, instance: { id: 'i' } })]),
  );
  const activations = serve(subjects.activateJobs, () => ok([]));
  const deployments = serve(subjects.deploy, () => ok({}));

  const bus = new Bus(transport);
  const settings = { adminKey: 'admin-key', internalSenders: [], maxOpenRequests };
  const operations = new Operations(bus, settings);
  onTestFinished(() => {
    operations.close();
    return bus.close();
  });
  return { operations, commands, activations, deployments };
}

const codeOf = (call) => call.then(undefined, (error) => error.refusal.problem.code);
const digest = (text) => hash('sha256', text, 'base64url').slice(0, 24);

it.each([
  ['no key', 'getIdentity', {}, {}, 'KEY_REQUIRED'],
  ['an unknown key', 'getIdentity', {}, { authorization: 'Bearer other' }, 'KEY_INVALID'],
  ['a role that is too low', 'cancelInstance', { id: 'i' }, VIEWER, 'ROLE_TOO_LOW'],
  ["another key's org", 'getClock', { orgId: 'other' }, VIEWER, 'ORG_NOT_FOUND'],
  ['an unknown field', 'startInstance', { body: { proces_key: 'p' } }, ADMIN, 'INVALID_REQUEST'],
  [
    'a body that is too large',
    'startInstance',
    { body: { process_key: 'x'.repeat(limits.requestBytes) } },
    ADMIN,
    'REQUEST_TOO_LARGE',
  ],
])('refuses %s', async (_, name, input, options, code) => {
  const { operations, commands } = setUp();
  expect(await codeOf(operations.call(name, input, options))).toBe(code);
  expect(commands).toEqual([]);
});

it('runs an operation without a route only for an admitted caller who has its role', async () => {
  const { operations, commands } = setUp();
  const input = { workerId: 'w', command: { type: 'completeJob', id: 'i.1' } };
  const request = operations.open(VIEWER);
  await expect(request.run(reportJob, input)).rejects.toThrow('not admitted');
  await request.admit();
  expect(await codeOf(request.run(reportJob, input))).toBe('ROLE_TOO_LOW');
  expect(commands).toEqual([]);
});

it('computes idempotency ids and fingerprints as 0.1.0 did', async () => {
  const { operations, commands, deployments } = setUp();
  const input = { id: 'i', body: {}, idempotencyKey: 'k' };
  expect(await operations.call('suspendInstance', input, ADMIN)).toEqual({ id: 'i' });
  const files = ['<a/>', '<b/>'].map((text) => ({ name: 'a.bpmn', bytes: Buffer.from(text) }));
  await operations.call('deploy', { files, orgId: 'acme', idempotencyKey: 'k' }, ADMIN);

  expect(commands[0][0].command).toEqual({ type: 'suspend' });
  expect(commands[0][0].caller.once).toEqual({
    id: digest('["default","/api/v1/instances/:id/suspend",{"id":"i"},"k"]'),
    fingerprint: digest('{}'),
  });
  expect(deployments[0].caller.once).toEqual({
    id: digest('["acme","/api/v1/deployments",{},"k"]'),
    fingerprint: digest(`${digest('<a/>')},${digest('<b/>')}`),
  });
});

it('counts a long poll as an open request until its signal is aborted', async () => {
  const { operations, activations } = setUp(1);
  const client = new AbortController();
  const body = { worker_id: 'w', topic: 't', wait_ms: 600_000 };
  const poll = operations.call('activateJobs', { body }, { ...ADMIN, signal: client.signal });
  await vi.waitFor(() => expect(activations).toHaveLength(1));
  expect(await codeOf(operations.call('getIdentity', {}, ADMIN))).toBe('OVERLOADED');

  client.abort();

  expect(await poll).toEqual({ items: [] });
  expect(activations).toHaveLength(1);
  expect(await operations.call('getIdentity', {}, VIEWER)).toMatchObject({ org_id: 'acme' });
});
