/** What a run reports to its observers. Instants are epoch milliseconds; durations are seconds. */
import type { XesEvent } from '@millrace/xes';
import type { BatchPlan, ElementPlan, ProcessPlan, ResourcePlan } from '../plan/plan';

export interface InstanceRecord {
  process: ProcessPlan;
  /** From 1, in the order of starting. */
  number: number;
  isFinished: boolean;
  events: readonly XesEvent[];
  flowTime: number;
  /** The time during which at least one task was being worked on. */
  effective: number;
  waiting: number;
  paused: number;
  cost: number;
}

/** One visit of one instance to a task or a sub-process. */
export interface ActivityRecord {
  process: ProcessPlan;
  element: ElementPlan;
  instance: number;
  enabledAt: number;
  /** Later than `enabledAt` if it had to await its turn in a batch. */
  offeredAt: number;
  /** Undefined if it was interrupted while it waited. */
  startedAt?: number;
  endedAt: number;
  waiting: number;
  duration: number;
  paused: number;
  cost: number;
  resources?: string;
  cluster?: number;
}

export interface ClusterRecord {
  process: ProcessPlan;
  batch: BatchPlan;
  number: number;
  startedAt: number;
  members: { instance: number; arrivedAt: number }[];
}

export interface MemberRecord {
  name: string;
  inUse: number;
  available: number;
  /** The cost of the time on duty, whether working or idle. */
  cost: number;
}

export interface RunEnd {
  startedAt: number;
  endedAt: number;
  /** Whether the end of the simulated period came while things could still happen. */
  wasCutOff: boolean;
  /** How many tokens have completed each element. */
  completed: ReadonlyMap<ElementPlan, number>;
  /** How many tokens of unfinished instances are left at each element. */
  leftAt: ReadonlyMap<ElementPlan, number>;
  resources: { resource: ResourcePlan; members: MemberRecord[] }[];
}

export interface Observer {
  instance?(record: InstanceRecord): void;
  activity?(record: ActivityRecord): void;
  cluster?(record: ClusterRecord): void;
}
