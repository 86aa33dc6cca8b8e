import {
  type ClusterStatus,
  type DialectChoice,
  type InstanceStatus,
  linesOf,
  type ListenerResult,
  type Resource,
  type Result,
} from '@millrace/contracts';
import type { StepOf, Values } from './format';

/** The commands for a whole instance that have no fields. */
export type ControlCommand = 'cancel' | 'suspend' | 'resume';

/** A step could not be done, or the system refused it. */
export class StepFailure extends Error {
  constructor(readonly lines: string[]) {
    super(lines.join('\n'));
  }
}

export function unwrap<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw new StepFailure(linesOf(result.problem));
}

export interface Deployed {
  id: string;
  key: string;
  resource: string;
}

export interface InstanceRef {
  id: string;
  processKey: string;
  definitionId: string;
}

export interface InstanceView {
  state: InstanceStatus;
  waitingAt: string[];
  /** As the API shows them: temporal values are strings. */
  variables: Values;
  incidents: { id: string; elementId: string; message: string }[];
}

export interface HistoryEntry {
  type: string;
  elementId?: string;
}

export interface WorkRef {
  kind: 'job' | 'task';
  id: string;
}

export interface ClusterView {
  id: string;
  state: ClusterStatus;
  size: number;
  instanceIds: string[];
}

export interface Completion {
  variables?: Values;
  records?: Values[];
  result?: ListenerResult;
  members?: {
    instanceId: string;
    variables?: Values;
    error?: { code: string; message?: string };
  }[];
}

type MaybePromise<T> = T | Promise<T>;

/**
 * A system used by one scenario alone. Each action returns once nothing more can happen without
 * input or time, and throws a `StepFailure` if it is refused. Lists are oldest first.
 */
export interface Driver {
  deploy(resources: Resource[], dialect?: DialectChoice): MaybePromise<Result<Deployed[]>>;
  /** Returns the instance's id. */
  start(step: StepOf<'start'>): MaybePromise<string>;
  complete(work: WorkRef, completion: Completion): MaybePromise<void>;
  fail(jobId: string, step: StepOf<'fail'>): MaybePromise<void>;
  throwError(jobId: string, step: StepOf<'throwError'>): MaybePromise<void>;
  signal(step: StepOf<'signal'>): MaybePromise<void>;
  message(step: StepOf<'message'>): MaybePromise<void>;
  record(step: StepOf<'record'>): MaybePromise<void>;
  setVariables(instanceId: string, variables: Values): MaybePromise<void>;
  resolve(incidentId: string): MaybePromise<void>;
  release(clusterId: string): MaybePromise<void>;
  control(instanceId: string, action: ControlCommand): MaybePromise<void>;
  advance(duration: string): MaybePromise<void>;

  instances(): MaybePromise<InstanceRef[]>;
  instance(id: string): MaybePromise<InstanceView>;
  history(instanceId: string): MaybePromise<readonly HistoryEntry[]>;
  /** The open jobs and user tasks at an element: of one instance, or else of all. */
  work(elementId: string, instanceId?: string): MaybePromise<WorkRef[]>;
  /** The clusters at an element that are not yet terminated. */
  clusters(elementId: string): MaybePromise<ClusterView[]>;
}

/** Creates a system whose clock is set to `now`, an ISO 8601 time. */
export type OpenDriver = (now: string) => MaybePromise<Driver>;
