import type { BatchConfiguration } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { Cluster } from './support';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const threshold = (count: number) => ({ type: 'threshold', count, timeout: 'PT30M' }) as const;

function clusterWith(changes: Partial<BatchConfiguration>, names = ['a', 'b']) {
  const cluster = new Cluster({ rule: threshold(names.length), ...changes });
  for (const name of names) cluster.arrive(name);
  return cluster;
}

describe('activation', () => {
  it('happens at the timeout, counted from the first arrival, and not before', () => {
    const cluster = new Cluster({ rule: threshold(3) });
    cluster.arrive('a');
    cluster.now = 29 * MINUTE;
    cluster.arrive('b');
    const id = cluster.state.timeout!.id;
    expect(cluster.do({ type: 'fireTimer', id }).events).toEqual([]);
    cluster.now = 30 * MINUTE;
    cluster.do({ type: 'fireTimer', id });
    expect(cluster.sentOfType('batchReleased')).toMatchObject([
      { reason: 'timeout' },
      { reason: 'timeout' },
    ]);
    expect(cluster.jobs).toEqual(['ship:a,b']);
  });

  it('happens for a full cluster whatever the rule says, and it stays closed when a member leaves', () => {
    const cluster = clusterWith({ maxSize: 2, rule: threshold(5) });
    expect(cluster.state).toMatchObject({ status: 'maxloaded', reason: 'full' });
    cluster.report('a', 'left');
    expect(cluster.arrive('c')).toMatchObject({ problem: { code: 'CLUSTER_CLOSED' } });
  });

  it('is due after the fewest days of any member', () => {
    const cluster = new Cluster({ rule: { type: 'dueDate', count: 9, variable: 'days' } });
    cluster.arrive('a', { dueDays: 5 });
    cluster.now = DAY;
    cluster.arrive('b', { dueDays: 2 });
    cluster.arrive('c', { dueDays: 3 });
    expect([...cluster.waits.values()]).toMatchObject([{ kind: 'timer', dueAt: 2 * DAY }]);
    cluster.arrive('d', { dueDays: 1 });
    expect(cluster.state.reason).toBe('timeout');
  });

  it('falls back to the minimum once nobody else approaches', () => {
    const min = { count: 3, timeout: 'PT5M' };
    const cluster = new Cluster({
      rule: { type: 'minMax', min, max: { count: 5, timeout: 'PT1H' } },
    });
    cluster.arrive('a', { isAnotherApproaching: true });
    expect(cluster.state.timeout?.dueAt).toBe(60 * MINUTE);
    cluster.arrive('b');
    expect(cluster.state.timeout?.dueAt).toBe(5 * MINUTE);
  });

  it('can be triggered manually, but only once', () => {
    const cluster = clusterWith({ rule: threshold(5) });
    cluster.do({ type: 'release' });
    expect(cluster.state.reason).toBe('manual');
    expect(cluster.try({ type: 'release' })).toMatchObject({ problem: { kind: 'conflict' } });
  });

  it('never happens for an emptied cluster, which leaves no timer', () => {
    const cluster = clusterWith({ rule: threshold(5) }, ['a']);
    cluster.report('a', 'left');
    expect(cluster.state.status).toBe('terminated');
    expect(cluster.waits.size).toBe(0);
  });

  it('has effects whose size does not grow with the number of waiting members', () => {
    const names = Array.from({ length: 100 }, (_, index) => `m${100 + index}`);
    const sizeAfter = (count: number) =>
      JSON.stringify(
        clusterWith({ maxSize: 999, rule: threshold(999) }, names.slice(0, count)).effects,
      ).length;
    expect(sizeAfter(99)).toBe(sizeAfter(10));
  });
});

describe('parallel execution', () => {
  it('takes latecomers into the job until a worker takes it', () => {
    const cluster = clusterWith({});
    cluster.arrive('c');
    expect(cluster.jobs).toEqual(['ship:a,b,c']);
    cluster.do({ type: 'takeJob', id: cluster.jobAt('ship') });
    expect(cluster.arrive('d')).toMatchObject({ problem: { code: 'CLUSTER_CLOSED' } });
  });

  it('keeps a taken job for the others when a member leaves, and ignores its result', () => {
    const cluster = clusterWith({});
    const id = cluster.jobAt('ship');
    cluster.do({ type: 'takeJob', id });
    cluster.report('a', 'left');
    expect([cluster.jobAt('ship'), ...cluster.jobs]).toEqual([id, 'ship:b']);
    cluster.do({ type: 'completeJob', id, members: [{ instanceId: 'a', variables: { n: 1 } }] });
    expect(cluster.sentOfType('batchStepDone')).toMatchObject([{ memberId: 'b.1' }]);
  });

  it("merges each member's result over the shared one, and refuses one for a non-member", () => {
    const cluster = clusterWith({});
    const job = {
      type: 'completeJob',
      id: cluster.jobAt('ship'),
      variables: { n: 0, truck: 4 },
    } as const;
    expect(cluster.try({ ...job, members: [{ instanceId: 'z' }] })).toMatchObject({
      problem: { code: 'NOT_A_MEMBER' },
    });
    const members = [
      { instanceId: 'a', variables: { n: 1 } },
      { instanceId: 'b', error: { code: 'LOST' } },
    ];
    cluster.do({ ...job, members });
    expect(cluster.sentOfType('batchStepDone')).toMatchObject([
      { variables: { n: 1, truck: 4 }, error: undefined },
      { variables: { n: 0, truck: 4 }, error: { code: 'LOST' } },
    ]);
  });

  it('backs off after a failure, and tells every member when no retry is left', () => {
    const cluster = clusterWith({});
    const id = cluster.jobAt('ship');
    cluster.do({ type: 'failJob', id, backoffMs: 500 });
    expect(cluster.waits.get(id)).toMatchObject({ retries: 2, availableAt: 500 });
    cluster.do({ type: 'failJob', id, retries: 0, errorMessage: 'no truck' });
    expect(cluster.jobs).toEqual([]);
    expect(cluster.sentOfType('batchStepFailed')).toHaveLength(2);
  });

  it('opens nothing while a member moves, and ignores an outdated report that it is idle', () => {
    const cluster = clusterWith({ activity: 'subProcess' });
    cluster.reach('a', 'print');
    cluster.do({ type: 'rested', memberId: 'b.1', turn: 0 });
    expect(cluster.jobs).toEqual([]);
    cluster.reach('b', 'print');
    expect(cluster.jobs).toEqual(['print:a,b']);
  });

  it('gives a member with two tokens at a task two jobs', () => {
    const cluster = clusterWith({ activity: 'subProcess' });
    cluster.reach('a', 'print', 'print');
    cluster.reach('b', 'print');
    expect(cluster.jobs).toEqual(['print:a,b', 'print:a']);
  });

  it('dismisses the finished members when the last unfinished one leaves', () => {
    const cluster = clusterWith({ activity: 'subProcess' });
    cluster.report('a', 'through');
    expect(cluster.sentOfType('batchLeave')).toEqual([]);
    cluster.report('b', 'left');
    expect(cluster.sentOfType('batchLeave')).toMatchObject([{ memberId: 'a.1' }]);
    expect(cluster.state.status).toBe('terminated');
  });
});

describe('sequential execution', () => {
  it('by task, holds a member back until all have done its last task', () => {
    const cluster = clusterWith({ activity: 'subProcess', execution: 'taskBased' });
    cluster.reach('b', 'print');
    cluster.reach('a', 'print');
    expect(cluster.describe('print')).toMatchObject({
      turn: { position: 1, size: 2 },
      isFirst: true,
    });
    cluster.complete('print');
    cluster.reach('a', 'sign');
    expect(cluster.jobs).toEqual(['print:b']);
    expect(cluster.describe('print')).toMatchObject({
      turn: { position: 2, size: 2 },
      isFirst: false,
    });
    cluster.complete('print');
    cluster.reach('b', 'sign');
    expect(cluster.jobs).toEqual(['sign:a']);
  });

  it('by task, puts a member that loops behind the others', () => {
    const cluster = clusterWith({ activity: 'subProcess', execution: 'taskBased' });
    cluster.reach('a', 'print');
    cluster.reach('b', 'print');
    cluster.complete('print');
    cluster.reach('a', 'print');
    expect(cluster.jobs).toEqual(['print:b']);
    cluster.report('b', 'left');
    expect(cluster.jobs).toEqual(['print:a']);
  });

  it('by case, runs one member to its end, its branches in turn', () => {
    const cluster = clusterWith({ activity: 'subProcess', execution: 'caseBased' });
    cluster.reach('a', 'print', 'sign');
    cluster.reach('b', 'print', 'sign');
    expect(cluster.jobs).toEqual(['print:a']);
    cluster.complete('print');
    cluster.reach('a');
    expect(cluster.jobs).toEqual(['sign:a']);
    cluster.complete('sign');
    cluster.report('a', 'through');
    expect(cluster.describe('print').turn).toEqual({ position: 2, size: 2 });
    expect(cluster.sentOfType('batchLeave')).toEqual([]);
  });

  it('by case at a single task, lets each member go after its turn', () => {
    const cluster = clusterWith({ execution: 'caseBased' });
    cluster.complete('ship');
    cluster.report('a', 'through');
    expect(cluster.sentOfType('batchLeave')).toMatchObject([{ memberId: 'a.1' }]);
    expect(cluster.describe('ship')).toMatchObject({
      members: [{ instanceId: 'b' }],
      turn: { position: 2, size: 2 },
    });
  });
});
