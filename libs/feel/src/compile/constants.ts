// A large decision table is mostly constants. These forms of them keep a quarter of the memory that
// the compiler's closures do.
import { ok, type Result } from '@millrace/contracts';
import type { Expression, StaticTests, UnaryTests } from '../api';
import { type Environment, Evaluation } from '../evaluation';
import type { Scope, Value } from '../values/value';
import { type Check, combine, constantTest } from './tests';

const NONE: readonly string[] = [];

class ConstantExpression implements Expression {
  readonly names = NONE;
  readonly unknownFunctions = NONE;

  constructor(
    readonly source: string,
    readonly constant: { value: Value },
  ) {}

  run(_: Scope, evaluation: Evaluation): Value {
    evaluation.spend(1);
    return this.constant.value;
  }

  evaluate(): Result<Value> {
    return ok(this.constant.value);
  }
}

class ConstantTests implements UnaryTests {
  readonly names = NONE;
  readonly unknownFunctions = NONE;
  readonly description: StaticTests & { kind: 'tests' };
  private readonly check: Check;

  constructor(
    readonly source: string,
    { negated, tests }: StaticTests & { kind: 'tests' },
  ) {
    this.description = { kind: 'tests', negated, tests: tests.slice() };
    const values = tests.map((test) => (test.kind === 'equal' ? test.value : test.range));
    const checks = values.map((value) => constantTest(value).check);
    this.check = combine(checks, true);
  }

  test(input: Value, scope: Scope, evaluation: Evaluation): boolean {
    const { negated, tests } = this.description;
    evaluation.spend(tests.length);
    return this.check(input, scope, evaluation) === !negated;
  }

  evaluate(input: Value, scope: Scope, environment: Environment): Result<boolean> {
    return new Evaluation(environment).attempt((each) => this.test(input, scope, each));
  }
}

/** The same expression, in less memory if it is a constant. */
export function compactExpression(expression: Expression): Expression {
  const { source, constant } = expression;
  return constant ? new ConstantExpression(source, constant) : expression;
}

/** The same tests, in less memory if they compare only with constants. */
export function compactTests(tests: UnaryTests): UnaryTests {
  const { source, description } = tests;
  return description?.kind === 'tests' ? new ConstantTests(source, description) : tests;
}
