import { abbreviate } from '@millrace/text';
import { isSame } from '../operators/comparison';
import { FeelDateTime, FeelTime } from '../temporal';
import { isContext, isList, type Value } from '../values/value';
import { anything, boolean, builtIn, overload, optional, string } from './define';

/** Whether two equal values also write their times identically, which `is` requires beyond `=`. */
function agreeInZones(a: Value, b: Value): boolean {
  if (isList(a) && isList(b)) return a.every((item, index) => agreeInZones(item, b[index] ?? null));
  if (isContext(a) && isContext(b)) {
    return [...a].every(([name, entry]) => agreeInZones(entry, b.get(name) ?? null));
  }
  const hasZone = a instanceof FeelTime || a instanceof FeelDateTime;
  return !hasZone || String(a) === String(b);
}

export const logicFunctions = [
  builtIn(
    'not',
    overload([boolean('negand')], ([negand]) => !negand),
  ),
  builtIn(
    'is',
    overload(
      [anything('value1'), anything('value2')],
      ([a, b], evaluation) => isSame(a, b, evaluation) && agreeInZones(a, b),
    ),
  ),

  // Camunda's additions.
  builtIn(
    'is defined',
    overload([anything('value')], ([value]) => value !== null),
  ),
  builtIn(
    'get or else',
    overload([anything('value'), anything('default')], ([value, fallback]) => value ?? fallback),
  ),
  builtIn(
    'assert',
    overload(
      [anything('value'), anything('condition'), optional(string('cause'))],
      ([value, condition, cause = 'an assertion does not hold'], evaluation) => {
        if (condition === true) return value;
        const reason = abbreviate(cause, 500);
        evaluation.failedAssertion ??= reason;
        return evaluation.fail(reason);
      },
    ),
  ),
];
