/** What passes between a model's code and the engine. All values are in the stored form. */
import type { Json, JsonObject, Variables } from './json';

/** What code can read and change of a user task. */
export interface TaskProperties {
  id?: string;
  name: string | null;
  assignee: string | null;
  candidateGroups: readonly string[];
  candidateUsers: readonly string[];
  /** Among them `dueDate`, `followUpDate` and `priority`. */
  headers?: JsonObject;
}

/** What `execution` tells code about where it runs. */
export interface ExecutionProperties {
  id: string;
  processInstanceId: string;
  processDefinitionId: string;
  processBusinessKey: string | null;
  currentActivityId: string | null;
  currentActivityName: string | null;
  /** The flow whose listener is running. */
  currentTransitionId: string | null;
  eventName: string | null;
}

export interface VariableChange {
  name: string;
  /** Left out if the variable is removed. */
  value?: Json;
  /** Without it, the variable belongs to the nearest scope that has it, or else to the process. */
  local?: 'execution' | 'task';
}

export interface CodeChanges {
  /** In the order in which they were made. */
  variables: VariableChange[];
  /** The whole task, if the code changed it. */
  task?: TaskProperties;
}

export interface ScriptCall {
  source: string;
  variables: Variables;
  /** The names in `variables` that are local. */
  locals?: string[];
  /** A decision's script has none. */
  execution?: ExecutionProperties;
  task?: TaskProperties;
  /** Nothing keeps its value, so a value that cannot be stored is no error. */
  ignoresValue?: boolean;
  /** What `Date.now()` gives. */
  now: number;
  /** Determines what `Math.random()` gives. */
  seed: string;
}

export interface ScriptResult extends CodeChanges {
  /** The value of the last statement. */
  value: Json;
  /** Set if the script threw a BPMN error. */
  bpmnError?: { code: string; message?: string };
}

export type ScriptOutcome = (ScriptResult | { failure: string }) & {
  /** The beginning of what it printed. */
  printed?: string;
};

/** Runs a script to its end. The pure libraries cannot, so a host gives them this function. */
export type RunScript = (call: ScriptCall) => ScriptOutcome;

export const SCRIPTS_ARE_OFF: ScriptOutcome = { failure: 'Scripts are turned off here.' };
