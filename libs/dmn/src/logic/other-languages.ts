/** Expressions and input entries in JUEL or JavaScript, in the form that FEEL's have. */
import { ok, refuse, type Result, SCRIPTS_ARE_OFF } from '@millrace/contracts';
import {
  describeValue,
  Evaluation,
  type Expression,
  fromJson,
  isStorable,
  toJson,
  type UnaryTests,
} from '@millrace/feel';
import { compileJuel, hasJuel, JuelFailure } from '@millrace/juel';
import { type Script, variablesFor } from '@millrace/scripts';
import { abbreviate } from '@millrace/text';
import { bind, DecisionFailure, Run } from '../run';

/** With the step budget, this limits one evaluation to 500 scripts. */
const STEPS_PER_SCRIPT = 10_000;

/** The name under which an input entry sees the value of its column. */
export const CELL_INPUT = 'cellInput';

function failure(source: string, reason: string): DecisionFailure {
  const message = `\`${abbreviate(source, 120)}\` cannot be evaluated. ${reason}`;
  return new DecisionFailure('DECISION_FAILED', `${message} Correct the inputs or the model.`);
}

function expressionOf(
  source: string,
  names: readonly string[],
  run: Expression['run'],
): Expression {
  return {
    source,
    names,
    unknownFunctions: [],
    run,
    evaluate: (scope, environment) =>
      new Evaluation(environment).attempt((each) => run(scope, each)),
  };
}

/** The braces around JUEL may be left out. */
export function juelExpression(source: string): Result<Expression> {
  const juel = compileJuel(hasJuel(source) ? source : `\${${source}}`);
  if (!juel.ok) return juel;
  const call = juel.value.calls.find(({ isCertain }) => isCertain);
  if (call) {
    const message = `A decision cannot call the Java code ${abbreviate(call.source, 80)}. Give its result as an input.`;
    return refuse('unprocessable', 'INVALID_EXPRESSION', message);
  }
  return ok(
    expressionOf(source, juel.value.names, (scope, evaluation) => {
      try {
        return juel.value.run(scope, evaluation);
      } catch (error) {
        throw error instanceof JuelFailure
          ? failure(source, `It failed: ${error.message}.`)
          : error;
      }
    }),
  );
}

export function scriptExpression(script: Script): Expression {
  const { source, names } = script;
  return expressionOf(source, names, (scope, evaluation) => {
    evaluation.spend(STEPS_PER_SCRIPT);
    const variables = variablesFor(script, (name) => {
      const value = scope.get(name);
      return value !== undefined && isStorable(value) ? toJson(value) : undefined;
    });
    const call = { source, variables, now: evaluation.now, seed: String(evaluation.random?.()) };
    const outcome = (evaluation instanceof Run && evaluation.runScript?.(call)) || SCRIPTS_ARE_OFF;
    if ('failure' in outcome) throw failure(source, outcome.failure);
    if (outcome.bpmnError) throw failure(source, 'A decision cannot throw a BPMN error.');
    return fromJson(outcome.value);
  });
}

/** Such an entry is a condition, and not a test that the input is compared with. */
export function asTests(condition: Expression): UnaryTests {
  const { source, unknownFunctions } = condition;
  const test: UnaryTests['test'] = (input, scope, evaluation) => {
    const value = condition.run(bind(scope, CELL_INPUT, input), evaluation);
    if (value === null || typeof value === 'boolean') return value === true;
    throw failure(source, `It gives ${describeValue(value)}, but must give true or false.`);
  };
  return {
    source,
    names: condition.names.filter((name) => name !== CELL_INPUT),
    unknownFunctions,
    test,
    evaluate: (input, scope, environment) =>
      new Evaluation(environment).attempt((each) => test(input, scope, each)),
  };
}
