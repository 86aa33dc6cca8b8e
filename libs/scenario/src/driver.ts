import {
  type ClusterStatus,
  type InstanceStatus,
  linesOf,
  type Resource,
  type Result,
} from '@millrace/contracts';
import type { StepOf, Values } from './format';

/** A step could not be done, or the system refused it. */
export class StepFailure extends Error {
  constructor(readonly lines: string[]) {
    super(lines.join('\n'));
  }
}

export function must<T>(result: Result<T>): T {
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
  members?: {
    instanceId: string;
    variables?: Values;
    error?: { code: string; message?: string };
  }[];
}

type Answer<T> = T | Promise<T>;

/**
 * A system that one scenario has to itself. Each action returns once nothing more can happen
 * without input or time, and throws a `StepFailure` if it is refused. Lists are oldest first.
 */
export interface Driver {
  deploy(resources: Resource[]): Answer<Result<Deployed[]>>;
  /** Gives the instance's id. */
  start(step: StepOf<'start'>): Answer<string>;
  complete(work: WorkRef, completion: Completion): Answer<void>;
  fail(jobId: string, step: StepOf<'fail'>): Answer<void>;
  throwError(jobId: string, step: StepOf<'throwError'>): Answer<void>;
  signal(step: StepOf<'signal'>): Answer<void>;
  message(step: StepOf<'message'>): Answer<void>;
  record(step: StepOf<'record'>): Answer<void>;
  setVariables(instanceId: string, variables: Values): Answer<void>;
  resolve(incidentId: string): Answer<void>;
  release(clusterId: string): Answer<void>;
  control(instanceId: string, action: 'cancel' | 'suspend' | 'resume'): Answer<void>;
  advance(duration: string): Answer<void>;

  instances(): Answer<InstanceRef[]>;
  instance(id: string): Answer<InstanceView>;
  history(instanceId: string): Answer<readonly HistoryEntry[]>;
  /** The open jobs and user tasks at an element: of one instance, or else of all. */
  work(elementId: string, instanceId?: string): Answer<WorkRef[]>;
  /** Those that are not yet terminated. */
  clusters(elementId: string): Answer<ClusterView[]>;
}

/** Makes a system whose clock stands at `now`, an ISO 8601 time. */
export type OpenDriver = (now: string) => Answer<Driver>;
