import type { XesAttributes, XesEvent } from '@millrace/xes';
import type { BatchPlan, ElementPlan, ProcessPlan } from '../plan/plan';
import { SECOND } from '../time/units';
import type { TrackedCluster } from './cluster-tracker';
import type { Execution } from './execution';
import type { InstanceRecord } from './records';

/** A token at a task or a sub-process. */
export interface Visit {
  trace: Trace;
  token: number;
  element: ElementPlan;
  enabledAt: number;
  offeredAt: number;
  startedAt?: number;
  execution?: Execution;
  /** The value that `Execution.join` returned. */
  costAtJoin: number;
  isOpen: boolean;
}

/** What has happened to one instance so far. Durations are milliseconds. */
export class Trace {
  readonly events: XesEvent[] = [];
  /** By token. */
  readonly visits = new Map<number, Visit>();
  /** The token for each batch member id. */
  members?: Map<string, number>;
  trackedClusters?: Map<BatchPlan, TrackedCluster>;
  /** What was drawn for the element that is about to complete. */
  drawn?: { elementId?: string; values: XesAttributes };
  waiting = 0;
  paused = 0;
  cost = 0;
  private readonly work: [from: number, until: number][] = [];

  constructor(
    readonly id: string,
    readonly process: ProcessPlan,
    readonly number: number,
    readonly startedAt: number,
  ) {}

  readonly noteWork = (from: number, until: number): void => {
    this.work.push([from, until]);
  };

  takeDrawn({ id }: ElementPlan): XesAttributes | undefined {
    const { drawn } = this;
    if (drawn?.elementId !== id) return undefined;
    this.drawn = undefined;
    return drawn.values;
  }

  toRecord(isFinished: boolean, now: number): InstanceRecord {
    const { process, number, events, cost } = this;
    const flowTime = (now - this.startedAt) / SECOND;
    const [waiting, paused] = [this.waiting / SECOND, this.paused / SECOND];
    return {
      process,
      number,
      isFinished,
      events,
      flowTime,
      effective: this.effective() / SECOND,
      waiting,
      paused,
      cost,
    };
  }

  /** Work on parallel branches counts once. */
  private effective(): number {
    let total = 0;
    let reach = -Infinity;
    for (const [from, until] of this.work.sort((a, b) => a[0] - b[0])) {
      if (until <= reach) continue;
      total += until - Math.max(from, reach);
      reach = until;
    }
    return total;
  }
}
