import type {
  ActivationReason,
  BatchConfiguration,
  BatchStep,
  ClusterStatus,
  JobWait,
  TaskWait,
} from '@millrace/contracts';

/** What a cluster is created with. It never changes. Snapshots store it as `charter`. */
export interface ClusterConfiguration {
  definitionId: string;
  elementId: string;
  group: string;
  batch: BatchConfiguration;
  foundedAt: number;
}

export interface Member {
  id: string;
  /** A number that increases with each member that joins. */
  arrival: number;
  dueDays: number | null;
  /** The sequence number of the last command that was sent to this member. */
  turn: number;
  /** The steps that have no job or task yet, oldest first. */
  queued: BatchStep[];
  /** Whether any work for it has begun. */
  wasServed: boolean;
}

/** An open job or user task. */
export interface Work {
  wait: JobWait | TaskWait;
  /** The step of each member that shares this work, by member id. */
  steps: Map<string, string>;
  /** Whether a worker or user has started the work. After that, no member can join it. */
  isTaken: boolean;
  /** Whether it is the cluster's first execution of its element. */
  isFirst: boolean;
  /** Members that left after the work started. The worker may still return a result for them. */
  gone: string[];
}

export interface Timeout {
  id: string;
  dueAt: number;
}

export interface ClusterState {
  id: string;
  /** The number of events so far. */
  version: number;
  /** The number of waits that the cluster has opened. */
  serial: number;
  charter: ClusterConfiguration | null;
  status: ClusterStatus;
  reason: ActivationReason | null;
  timeout: Timeout | null;
  /** In order of arrival. */
  members: Map<string, Member>;
  moving: Set<string>;
  through: Set<string>;
  /** The number of members that left after their work had started. They keep their positions. */
  departed: number;
  works: Map<string, Work>;
  /** The elements at which work has ever begun. */
  executed: Set<string>;
  /** In task-based execution: the elements that are partly done, and for which members. */
  rounds: Map<string, Set<string>>;

  // Indexes, each in order of arrival.
  membersByArrival: Member[];
  /** The members that have not finished the activity. */
  unfinished: Member[];
  /** For each task: the members that wait to be executed in its current round. */
  taskQueues: Map<string, Member[]>;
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
    membersByArrival: [],
    unfinished: [],
    taskQueues: new Map(),
  };
}

export function isOpen({ status }: ClusterState): boolean {
  return status === 'init' || status === 'ready';
}

export function configurationOf(state: ClusterState): ClusterConfiguration {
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
