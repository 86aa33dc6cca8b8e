import type {
  ActivationReason,
  BatchConfiguration,
  BatchStep,
  ClusterStatus,
  JobWait,
  TaskWait,
} from '@millrace/contracts';

/** What a cluster is founded with. It never changes. */
export interface Charter {
  definitionId: string;
  elementId: string;
  group: string;
  batch: BatchConfiguration;
  foundedAt: number;
}

export interface Member {
  id: string;
  /** Higher for each that joins. */
  arrival: number;
  dueDays: number | null;
  /** Of the last command that it was sent. */
  turn: number;
  /** The steps that have no job or task yet, oldest first. */
  queued: BatchStep[];
  /** Whether any work for it has begun. */
  wasServed: boolean;
}

/** An open job or user task. */
export interface Work {
  wait: JobWait | TaskWait;
  /** The step of each member that it serves, by member id. */
  steps: Map<string, string>;
  /** Once it has begun, nobody joins it. */
  isTaken: boolean;
  /** Whether it is the cluster's first execution of its element. */
  isFirst: boolean;
  /** Members that left after it began, whom the worker may still give a result. */
  gone: string[];
}

export interface Timeout {
  id: string;
  dueAt: number;
}

export interface ClusterState {
  id: string;
  /** How many events it has. */
  version: number;
  /** How many waits it has opened. */
  serial: number;
  charter: Charter | null;
  status: ClusterStatus;
  reason: ActivationReason | null;
  timeout: Timeout | null;
  /** In order of arrival. */
  members: Map<string, Member>;
  moving: Set<string>;
  through: Set<string>;
  /** How many members have gone after work for them began. They keep their positions. */
  departed: number;
  works: Map<string, Work>;
  /** The elements at which work has ever begun. */
  executed: Set<string>;
  /** In task-based execution: the elements that are partly done, and for which members. */
  rounds: Map<string, Set<string>>;

  // Indexes, each in order of arrival.
  roll: Member[];
  /** Those that are not through. */
  unfinished: Member[];
  /** By task, those that wait for their turn in its present round. */
  lines: Map<string, Member[]>;
}

export function initialCluster(id: string): ClusterState {
  return {
    id,
    version: 0,
    serial: 0,
    charter: null,
    status: 'init',
    reason: null,
    timeout: null,
    members: new Map(),
    moving: new Set(),
    through: new Set(),
    departed: 0,
    works: new Map(),
    executed: new Set(),
    rounds: new Map(),
    roll: [],
    unfinished: [],
    lines: new Map(),
  };
}

export function isOpen({ status }: ClusterState): boolean {
  return status === 'init' || status === 'ready';
}

export function charterOf(state: ClusterState): Charter {
  return state.charter ?? missing(state, 'charter');
}

export function memberOf(state: ClusterState, id: string): Member {
  return state.members.get(id) ?? missing(state, `member ${id}`);
}

export function workOf(state: ClusterState, id: string): Work {
  return state.works.get(id) ?? missing(state, `work ${id}`);
}

export function missing(state: ClusterState, what: string): never {
  throw new Error(`Cluster ${state.id} has no ${what} at version ${state.version}.`);
}
