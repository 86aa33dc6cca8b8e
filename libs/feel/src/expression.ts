import { ok, refuse, type Result } from '@millrace/contracts';
import { abbreviate } from '@millrace/text';
import type { CompileOptions, Expression, StaticTests, UnaryTests } from './api';
import { builtIns } from './builtins';
import { ClosureCompiler } from './compile/compiler';
import { combine, compileCellTest, type Test } from './compile/tests';
import { Evaluation, isStackOverflow, type Environment } from './evaluation';
import { NameIndex } from './syntax/name-index';
import type { Vocabulary } from './syntax/names';
import { parseExpression, parseUnaryTests } from './syntax/parse';
import { withCamundaSpaces } from './syntax/spellings';
import { FeelSyntaxError } from './syntax/tokens';
import { TOO_DEEP } from './syntax/tree';
import { builtInTypes } from './values/type';
import type { Scope, Value } from './values/value';

const BUILT_IN_NAMES = new NameIndex([...builtIns.keys(), ...builtInTypes.keys()]);
const QUOTED_LENGTH = 120;

function quote(source: string): string {
  const line = source.trim().replace(/\s+/g, ' ');
  return `\`${abbreviate(line, QUOTED_LENGTH)}\``;
}

function refuseSyntax(source: string, { message, offset }: FeelSyntaxError): Result<never> {
  const lines = source.slice(0, offset).split('\n');
  const column = `column ${(lines.at(-1) ?? '').length + 1}`;
  const place = source.includes('\n') ? `line ${lines.length}, ${column}` : column;
  return refuse(
    'unprocessable',
    'FEEL_SYNTAX',
    `Cannot read ${quote(source)}: ${message} at ${place}. Correct the expression.`,
  );
}

function compiling<T>(
  source: string,
  { names, types, variant }: CompileOptions,
  work: (vocabulary: Vocabulary, compiler: ClosureCompiler) => T,
): Result<T> {
  const declared = names && new Set(names);
  const vocabulary = {
    names: declared ?? [],
    builtIns: BUILT_IN_NAMES,
    types,
    reservesKeywords: variant === 'camunda',
  };
  try {
    return ok(work(vocabulary, new ClosureCompiler(source.length, declared, variant)));
  } catch (error) {
    if (error instanceof FeelSyntaxError) return refuseSyntax(source, error);
    if (isStackOverflow(error)) return refuseSyntax(source, new FeelSyntaxError(TOO_DEEP, 0));
    throw error;
  }
}

function respelled(text: string, variant: Environment['variant']): string {
  return variant === 'camunda' ? withCamundaSpaces(text) : text;
}

function evaluateAlone<T extends Value>(
  source: string,
  environment: Environment,
  variant: Environment['variant'],
  work: (evaluation: Evaluation) => T,
): Result<T> {
  const evaluation = new Evaluation(environment, variant);
  const result = evaluation.attempt(work);
  environment.meter?.spendSteps(evaluation.steps);
  if (!result.ok || !evaluation.hasFailedWith(result.value)) return result;
  const reasons = evaluation.reasons.slice(0, 3).join('; ');
  return refuse(
    'unprocessable',
    evaluation.failedAssertion === undefined ? 'FEEL_ERROR' : 'FEEL_ASSERTION_FAILED',
    `${quote(source)} failed: ${reasons}. Correct the variables or the expression.`,
  );
}

export function compileExpression(text: string, options: CompileOptions = {}): Result<Expression> {
  const { variant } = options;
  return compiling(text, options, (vocabulary, compiler) => {
    const code = compiler.compile(parseExpression(respelled(text, variant), vocabulary));
    const value = compiler.constantOf(code);
    const cost = compiler.size;
    const run = (scope: Scope, evaluation: Evaluation): Value => {
      evaluation.spend(cost);
      return code(scope, evaluation);
    };
    return {
      source: text,
      names: [...compiler.freeNames],
      unknownFunctions: [...compiler.unknownFunctions],
      constant: value === undefined ? undefined : { value },
      run,
      evaluate: (scope, environment) =>
        evaluateAlone(text, environment, variant, (evaluation) => run(scope, evaluation)),
    };
  });
}

function describe(negated: boolean, compiled: readonly Test[]): StaticTests | undefined {
  if (compiled.length === 0) return { kind: 'any' };
  const tests = compiled.flatMap(({ description }) => description ?? []);
  return tests.length === compiled.length ? { kind: 'tests', negated, tests } : undefined;
}

export function compileUnaryTests(text: string, options: CompileOptions = {}): Result<UnaryTests> {
  const { variant } = options;
  return compiling(text, options, (vocabulary, compiler) => {
    const { negated, tests } = parseUnaryTests(respelled(text, variant), vocabulary);
    const compiled = tests.map((node) => compileCellTest(node, compiler));
    const checks = compiled.map((each) => each.check);
    const check = checks.length === 0 ? () => true : combine(checks, true);
    const cost = compiler.size;
    return {
      source: text,
      names: [...compiler.freeNames],
      unknownFunctions: [...compiler.unknownFunctions],
      description: describe(negated, compiled),
      test(input, scope, evaluation) {
        evaluation.spend(cost);
        return check(input, scope, evaluation) === !negated;
      },
      evaluate(input, scope, environment) {
        const truth = evaluateAlone(text, environment, variant, (each) =>
          check(input, scope, each),
        );
        return truth.ok ? ok(truth.value === !negated) : truth;
      },
    };
  });
}
