import type { ClusterSummary } from './cluster';
import type { Dispatch } from './dispatch';
import type { JsonObject } from './json';

/** The only outside input of a decider. Any value that it uses is written into its events. */
export interface Context {
  /** Milliseconds since the epoch, by the org's clock. All times below are of this kind. */
  now: number;
  newId(): string;
  /** The zone of timers that name none, in a dialect that allows them. By default UTC. */
  timeZone?: () => string;
}

/** A fact in the log of an instance or a cluster. Its other fields are its data. */
export interface StreamEvent {
  type: string;
  /** The version of this type's shape. A released version is never changed. */
  v: number;
  elementId?: string;
}

/** The result of an accepted command. If it has no events, the command changed nothing. */
export interface Outcome<Event extends StreamEvent = StreamEvent> {
  events: Event[];
  effects: Effect[];
}

/** What events cause outside their stream. A host applies the effects in order. */
export type Effect =
  /** Adds a wait, or replaces the one with its id. A job keeps its lock unless it has failed. */
  | { type: 'open'; wait: Wait }
  | { type: 'close'; kind: Wait['kind']; id: string }
  | { type: 'send'; dispatch: Dispatch }
  /** The instance began, or something in its summary changed. */
  | { type: 'instance'; summary: InstanceSummary }
  /** The cluster was created, or something in its summary changed. */
  | { type: 'cluster'; summary: ClusterSummary }
  | ({ type: 'count' } & ElementCount);

export type InstanceStatus =
  'active' | 'suspended' | 'completed' | 'terminated' | 'cancelled' | 'failed';

/** A record in the user's own system. */
export interface Target {
  type: string;
  id: string;
}

/** What lists of instances are filtered by. */
export interface InstanceSummary {
  definitionId: string;
  processKey: string;
  status: InstanceStatus;
  businessKey: string | null;
  parentId: string | null;
  target: Target | null;
  hasIncident: boolean;
  startedAt: number;
  endedAt: number | null;
}

/** A change to the statistics of one element. */
export interface ElementCount {
  definitionId: string;
  elementId: string;
  /** 1 when a token enters, -1 when it leaves in any way. */
  active: number;
  completed: number;
  /** How long the completed token stayed. */
  durationMs: number;
}

interface WaitBase {
  /** Made by `waitId`, and never used again once the wait has closed. */
  id: string;
  definitionId: string;
  elementId: string;
}

export interface JobWait extends WaitBase {
  kind: 'job';
  topic: string;
  retries: number;
  /** Set during a back-off. */
  availableAt?: number;
  headers?: JsonObject;
  /** The message of the last failure. */
  errorMessage?: string;
  /** For a cluster's job: the members that it is listed under. */
  instanceIds?: string[];
}

/** A job with a higher priority is handed out first. Only a number in the header counts. */
export function priorityOf({ headers }: JobWait): number {
  const priority = headers?.priority;
  return Number.isSafeInteger(priority) ? (priority as number) : 0;
}

export interface TaskWait extends WaitBase {
  kind: 'task';
  name: string | null;
  assignee: string | null;
  candidateGroups: string[];
  candidateUsers: string[];
  /** Such as a form key, a due date or a priority. */
  headers?: JsonObject;
  /** For a cluster's task: the members that it is listed under. */
  instanceIds?: string[];
}

export interface TimerWait extends WaitBase {
  kind: 'timer';
  dueAt: number;
}

/**
 * | topic      | name                  | key                                          |
 * | ---------- | --------------------- | -------------------------------------------- |
 * | `signal`   | the signal's          | empty                                        |
 * | `message`  | the message's         | the correlation key, or empty                |
 * | `record`   | the record's type     | the target's id, or empty for any record     |
 * | `key`      | the process's key     | the business key that the instance holds     |
 * | `email`    | empty                 | empty, or one of `replyKey` and `relatedKey` |
 * | `approach` | a batch activity's id | the group that the instance would join there |
 */
export type SubscriptionTopic = 'signal' | 'message' | 'record' | 'key' | 'email' | 'approach';

export interface SubscriptionWait extends WaitBase {
  kind: 'subscription';
  topic: SubscriptionTopic;
  name: string;
  key: string;
}

export interface IncidentWait extends WaitBase {
  kind: 'incident';
  code: string;
  message: string;
}

export type Wait = JobWait | TaskWait | TimerWait | SubscriptionWait | IncidentWait;

/** A wait's id begins with its stream's, so that a command about it is routed without a look-up. */
export function waitId(streamId: string, serial: number): string {
  return `${streamId}.${serial}`;
}

/** The incident of a stream that is in quarantine. The serials of waits begin at 1. */
export function quarantineIncidentId(streamId: string): string {
  return waitId(streamId, 0);
}

export function streamOf(id: string): string {
  const dot = id.indexOf('.');
  return dot < 0 ? id : id.slice(0, dot);
}

const CLUSTER_PREFIX = 'batch-';

export function clusterId(newId: string): string {
  return CLUSTER_PREFIX + newId;
}

export function isClusterId(id: string): boolean {
  return id.startsWith(CLUSTER_PREFIX);
}
