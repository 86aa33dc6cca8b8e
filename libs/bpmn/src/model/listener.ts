import type { Expression } from '../expressions/expression';
import type { JobDefinition } from './description';
import type { TimerTrigger } from './trigger';

/** The points in an element's life at which execution listeners run. The names are stored. */
export type ExecutionPoint =
  /** Before the first iteration of a loop. */
  | 'beforeAll'
  /** After the input mappings. */
  | 'start'
  /** Camunda 7's `end`, and every `end` of a process. */
  | 'beforeOutputs'
  /** Camunda 8's `end`. */
  | 'afterOutputs'
  /** After the element was interrupted, or the instance was cancelled. */
  | 'interruption'
  /** After a terminate end event has ended the process. */
  | 'termination'
  | 'take';

/** The points in a user task's life at which task listeners run. The names are stored. */
export type TaskPoint =
  | 'create'
  /** For the assignee that the model gives. */
  | 'assign'
  /** For any later change of the assignee. */
  | 'reassign'
  | 'update'
  | 'timeout'
  | 'complete'
  /** Replaces `interruption` if the task exists. */
  | 'delete';

export type ListenerPoint = ExecutionPoint | TaskPoint;

/** An execution or task listener. It has either `job` or `code`. */
export interface ModelListener {
  readonly kind: 'execution' | 'task';
  /** The event, as the model names it. */
  readonly event: string;
  readonly job?: JobDefinition;
  readonly code?: Expression;
  /**
   * Where the variables of its job go: to the nearest scope that has them, to the element itself,
   * or to the scopes around the element. With `nowhere`, a job that has variables is refused.
   */
  readonly writes: 'nearest' | 'element' | 'outside' | 'nowhere';
  readonly mayThrowError: boolean;
  /** Set if it must not replace an assignee that the model gives. */
  readonly keepsAssignee?: boolean;
  /** For a `timeout` listener. */
  readonly timer?: TimerTrigger;
}

/** Each list is in the order in which it runs, and is never empty. */
export type ModelListeners = { readonly [Point in ListenerPoint]?: readonly ModelListener[] };
