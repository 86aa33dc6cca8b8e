import { expect, it } from 'vitest';
import { compileExpression, Evaluation, formatValue, fromJson } from '../src';

export const NOW = Date.UTC(2031, 4, 17, 8, 30);

export function unwrap(result) {
  if (!result.ok) throw new Error(result.problem.message);
  return result.value;
}

export function evaluate(text, variables = {}, options = undefined) {
  return unwrap(compileExpression(text, options)).evaluate(fromJson(variables), { now: NOW });
}

/** The result as FEEL text, or `error` for a null that has a reason. */
export function show(text, variables = {}, options = undefined) {
  const result = evaluate(text, variables, options);
  if (!result.ok && result.problem.code.match(/^FEEL_(ERROR|ASSERTION_FAILED)$/)) return 'error';
  return formatValue(unwrap(result));
}

export function newEvaluation(maxSteps = undefined) {
  return new Evaluation({ now: NOW, maxSteps });
}

/** One test for each line of `expression ⇒ result`. */
export function examples(table, variables = {}) {
  const rows = table.trim().split('\n');
  it.each(rows.map((row) => row.split('⇒').map((part) => part.trim())))(
    '%s gives %s',
    (text, expected) => expect(show(text, variables)).toBe(expected),
  );
}
