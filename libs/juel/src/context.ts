import type { Evaluation, Scope, Value } from '@millrace/feel';
import type { HostObject } from './values';

/** A call of Java code. */
export interface BeanCall {
  /** The call as it is written. */
  source: string;
  /** What stands before the method, as it is written. Null for a function. */
  bean: string | null;
  method: string;
  args: readonly Value[];
}

export interface JuelHost {
  /** Whether a variable that is not set is an error. Otherwise it is null. */
  readonly requiresVariables?: boolean;
  /** Whether the results of `lenientResult` replace Java's. */
  readonly hasLenientArithmetic?: boolean;
  /** The object that a name such as `execution` stands for, if it stands for one. */
  object?(name: string): HostObject | undefined;
  /** Gives the result of a call. Without it, such a call is an error. */
  callBean?(call: BeanCall): Value;
}

export interface Context {
  readonly scope: Scope;
  readonly evaluation: Evaluation;
  readonly host: JuelHost;
}
