import { subjects } from '@millrace/contracts';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Bus, MemoryTransport } from '../src';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A replica that is working on one call, and no longer takes others. */
async function replicaWithOpenCall(end: 'killed' | 'leaving') {
  const transport = new MemoryTransport();
  const [caller, service] = [new Bus(transport), new Bus(transport)];
  let answer: (text: string) => void;
  const unsubscribe = transport.respond(
    `${subjects.getTask.name}.${service.replicas.ownId}`,
    () => new Promise((resolve) => (answer = resolve)),
  );
  service.replicas.join('instances');
  service.replicas.join('timers');
  await vi.advanceTimersByTimeAsync(0);
  const call = () => caller.call(subjects.getTask, { orgId: 'default', id: '1' });
  const onAnswer = vi.fn();
  void call().then(onAnswer);
  if (end === 'leaving') service.replicas.leave('instances');
  await unsubscribe();
  // The replica sends no more heartbeats.
  transport.publish = () => undefined;
  return { caller, call, onAnswer, answer: answer! };
}

it('gives up the calls to a killed replica soon after another call has not reached it', async () => {
  const { call, onAnswer } = await replicaWithOpenCall('killed');
  void call();
  await vi.advanceTimersByTimeAsync(1000);
  expect(onAnswer.mock.calls).toMatchObject([[{ problem: { code: 'OUTCOME_UNKNOWN' } }]]);
});

it("gives up the other services of a killed replica's process at once", async () => {
  const { caller, call } = await replicaWithOpenCall('killed');
  expect(caller.replicas.of('timers')).toHaveLength(1);
  void call();
  await vi.advanceTimersByTimeAsync(0);
  expect(caller.replicas.of('timers')).toEqual([]);
});

it('waits for a replica that has said that it is leaving', async () => {
  const { call, onAnswer, answer } = await replicaWithOpenCall('leaving');
  void call();
  await vi.advanceTimersByTimeAsync(10_000);
  answer('{"ok":true}');
  await vi.advanceTimersByTimeAsync(0);
  expect(onAnswer.mock.calls).toEqual([[{ ok: true }]]);
});

it('asks for a replica that it has given up before it tries the queue group', async () => {
  vi.useRealTimers();
  const transport = new MemoryTransport();
  const [caller, service] = [new Bus(transport), new Bus(transport)];
  transport.respond(subjects.getTask.name, async () => '{"ok":true,"value":"group"}');
  transport.respond(
    `${subjects.getTask.name}.${service.replicas.ownId}`,
    async () => '{"ok":true,"value":"replica"}',
  );
  service.replicas.join('instances');
  // Without its heartbeat, it announces itself only when it is asked.
  service.replicas.close();
  await vi.waitFor(() => expect(caller.replicas.of('instances')).toHaveLength(1));
  caller.replicas.markUnreachable(caller.replicas.of('instances')[0]);

  const answer = await caller.call(subjects.getTask, { orgId: 'default', id: '1' });
  expect(answer).toEqual({ ok: true, value: 'replica' });
  await caller.close();
});
