import type { Expression } from '../expressions/expression';
import type { Trigger } from './trigger';

export interface StandardLoop {
  readonly type: 'standard';
  readonly condition?: Expression;
  readonly testsBefore: boolean;
  readonly maximum?: number;
}

/** Thrown to the activity's own boundary events as an inner instance completes. */
export interface LoopEvent {
  readonly when: 'first' | 'each' | Expression;
  readonly trigger: Trigger;
}

export interface MultiInstance {
  readonly type: 'multiInstance';
  readonly isSequential: boolean;
  /** Gives a list, or the number of instances. */
  readonly source: Expression;
  readonly gives: 'collection' | 'cardinality';
  readonly elementVariable?: string;
  /** Gets the position of each inner instance, counted from 0. */
  readonly indexVariable?: string;
  /** The `loopCounter` of the first instance: Camunda 7 counts from 0, everyone else from 1. */
  readonly firstCounter: number;
  readonly output?: {
    readonly collection: string;
    readonly element: Expression;
    /** Set if `element` is a variable or a path into one. Each inner instance has its own copy. */
    readonly variable?: string;
  };
  readonly completionCondition?: Expression;
  readonly events: readonly LoopEvent[];
}

export type Loop = StandardLoop | MultiInstance;
