import type { Result } from '@millrace/contracts';
import type { Environment, Evaluation } from './evaluation';
import type { FeelType } from './values/type';
import type { FeelRange, Scope, Value } from './values/value';

export interface CompileOptions {
  /**
   * The names that may be read: variables, functions and the entries of contexts. A name needs
   * declaring only if it holds an operator or a keyword (`net-pay`, `Terms and Conditions`), or
   * hides a built-in function.
   */
  names?: Iterable<string>;
  /** Named types, for `instance of` and the parameters of functions. */
  types?: ReadonlyMap<string, FeelType>;
  /** An `Evaluation` that is given to `run` or `test` must have the same. */
  variant?: Environment['variant'];
}

interface Compiled {
  readonly source: string;
  /** The free top-level names that it may read, without the built-in functions that it calls. */
  readonly names: readonly string[];
  /** Functions that it calls which are not built in, defined in it or declared in `names`. */
  readonly unknownFunctions: readonly string[];
}

export interface Expression extends Compiled {
  /** Set when the expression was reduced to a value when it was compiled. */
  readonly constant?: { value: Value };
  /**
   * Evaluates with its own step budget. Refuses if the budget is exceeded, or if the result is null
   * and an error occurred. An unset variable is null, which is not an error.
   */
  evaluate(scope: Scope, environment: Environment): Result<Value>;
  /**
   * Evaluates within a shared `Evaluation`: an error gives null, and its reason is kept there. Call
   * it inside `evaluation.attempt`, because it throws when the budget is exceeded.
   */
  run(scope: Scope, evaluation: Evaluation): Value;
}

/** One test with constant operands. A comparison such as `< 10` is a range with a `comparator`. */
export type StaticTest = { kind: 'equal'; value: Value } | { kind: 'range'; range: FeelRange };

export type StaticTests =
  | { kind: 'any' }
  /** Passed when one of the tests is true or, if negated, when all are false. */
  | { kind: 'tests'; negated: boolean; tests: readonly StaticTest[] };

export interface UnaryTests extends Compiled {
  /** Set when the tests are only `-`, literals, ranges, comparisons or `not(…)` of those. */
  readonly description?: StaticTests;
  /** Whether the input passes, with a budget of its own. Refuses as `Expression.evaluate` does. */
  evaluate(input: Value, scope: Scope, environment: Environment): Result<boolean>;
  /** Whether the input passes, within a shared `Evaluation`. See `Expression.run`. */
  test(input: Value, scope: Scope, evaluation: Evaluation): boolean;
}
