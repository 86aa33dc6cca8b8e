import type { Evaluation } from '../evaluation';
import { isSame } from '../operators/comparison';
import { FeelDateTime, FeelTime } from '../temporal';
import type { Value } from '../values/value';
import { anything, boolean, builtIn, form, optional, string } from './define';

/** Stricter than `=`: two times must also be written in the same zone. */
function isIdentical(a: Value, b: Value, evaluation: Evaluation): boolean {
  const hasZone = a instanceof FeelTime || a instanceof FeelDateTime;
  return isSame(a, b, evaluation) && (!hasZone || String(a) === String(b));
}

export const logicFunctions = [
  builtIn(
    'not',
    form([boolean('negand')], ([negand]) => !negand),
  ),
  builtIn(
    'is',
    form([anything('value1'), anything('value2')], ([a, b], evaluation) =>
      isIdentical(a, b, evaluation),
    ),
  ),

  // Camunda's additions.
  builtIn(
    'is defined',
    form([anything('value')], ([value]) => value !== null),
  ),
  builtIn(
    'get or else',
    form([anything('value'), anything('default')], ([value, fallback]) => value ?? fallback),
  ),
  builtIn(
    'assert',
    form(
      [anything('value'), anything('condition'), optional(string('cause'))],
      ([value, condition, cause = 'an assertion does not hold'], evaluation) =>
        condition === true ? value : evaluation.fail(cause.slice(0, 500)),
    ),
  ),
];
