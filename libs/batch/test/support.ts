import type {
  BatchConfiguration,
  BatchStep,
  ClusterCommand,
  Effect,
  MemberCommand,
  Result,
  Wait,
} from '@millrace/contracts';
import { expect } from 'vitest';
import {
  applyCluster,
  type ClusterEvent,
  decideCluster,
  describeWork,
  fromClusterSnapshot,
  initialCluster,
  toClusterSnapshot,
} from '../src';

export function value<T>(result: Result<T>): T {
  if (!result.ok) throw new Error(JSON.stringify(result.problem));
  return result.value;
}

export function configuration(changes: Partial<BatchConfiguration> = {}): BatchConfiguration {
  return {
    activity: 'task',
    maxSize: 10,
    execution: 'parallel',
    groupBy: [],
    rule: null,
    ...changes,
  };
}

const stored = <T>(data: T): T => JSON.parse(JSON.stringify(data));

/** A cluster whose members the test simulates. Each command is also replayed on a snapshot. */
export class Cluster {
  readonly state = initialCluster('batch-1');
  readonly waits = new Map<string, Wait>();
  readonly sent: MemberCommand[] = [];
  effects: Effect[] = [];
  now = 0;
  private serial = 1;
  private readonly batch;

  constructor(changes: Partial<BatchConfiguration> = {}) {
    this.batch = configuration(changes);
  }

  try(command: ClusterCommand) {
    const replayed = fromClusterSnapshot(stored(toClusterSnapshot(this.state)));
    const result = decideCluster(this.state, command, { now: this.now });
    const events: ClusterEvent[] = result.ok ? stored(result.value.events) : [];
    this.effects = result.ok ? result.value.effects : [];
    expect(events.flatMap((event) => applyCluster(replayed, event))).toEqual(this.effects);
    expect(replayed).toEqual(this.state);
    for (const effect of this.effects) {
      if (effect.type === 'open') this.waits.set(effect.wait.id, effect.wait);
      if (effect.type === 'close') expect(this.waits.delete(effect.id)).toBe(true);
      if (effect.type === 'send' && effect.dispatch.to === 'instance') {
        this.sent.push(effect.dispatch.command as MemberCommand);
      }
    }
    return result;
  }

  do(command: ClusterCommand) {
    return value(this.try(command));
  }

  arrive(name: string, more: { dueDays?: number; isAnotherApproaching?: boolean } = {}) {
    const { batch } = this;
    const step = batch.activity === 'task' ? this.step(name, 'ship') : undefined;
    const place = { definitionId: 'd', elementId: 'ship', group: 'g' };
    const memberId = `${name}.1`;
    return this.try({
      type: 'arrive',
      memberId,
      ...place,
      batch,
      step,
      isAnotherApproaching: false,
      ...more,
    });
  }

  /** The member reaches these tasks, and reports that it has stopped moving. */
  reach(name: string, ...elementIds: string[]) {
    const memberId = `${name}.1`;
    for (const id of elementIds) this.do({ type: 'reached', memberId, step: this.step(name, id) });
    const turns = this.sent.map((each) =>
      each.memberId === memberId && 'turn' in each ? each.turn : 0,
    );
    this.do({ type: 'rested', memberId, turn: Math.max(0, ...turns) });
  }

  report(name: string, type: 'through' | 'left') {
    this.do({ type, memberId: `${name}.1` });
  }

  /** Such as `print:a,b`. */
  get jobs() {
    return [...this.waits.values()].flatMap((wait) =>
      wait.kind === 'job' ? [`${wait.elementId}:${wait.instanceIds!.join()}`] : [],
    );
  }

  jobAt(elementId: string) {
    return [...this.waits.values()].find(
      (wait) => wait.kind === 'job' && wait.elementId === elementId,
    )!.id;
  }

  describe(elementId: string) {
    return describeWork(this.state, this.jobAt(elementId))!;
  }

  complete(elementId: string) {
    this.do({ type: 'completeJob', id: this.jobAt(elementId) });
  }

  sentOfType(type: MemberCommand['type']) {
    return this.sent.filter((each) => each.type === type);
  }

  private step(name: string, elementId: string): BatchStep {
    const id = `${name}.${++this.serial}`;
    return { kind: 'job', id, definitionId: 'd', elementId, topic: elementId, retries: 3 };
  }
}
