import type { Evaluation } from '../evaluation';
import { isTemporal } from '../temporal';
import { compare, equals, rangeIncludes } from '../values/compare';
import { describeValue } from '../values/format';
import { weigh } from '../values/size';
import { FeelRange, isList, type Comparator, type Value } from '../values/value';

/** FEEL's three-valued logic. */
export type Truth = boolean | null;

type Comparison = (a: Value, b: Value, evaluation: Evaluation) => Truth;

/** Comparing with null is not an error, because an unset variable is null. */
function incomparable(a: Value, b: Value, evaluation: Evaluation): null {
  if (a === null || b === null) return null;
  const other = b instanceof FeelRange ? (b.start ?? b.end) : b;
  if (isTemporal(a) || isTemporal(other)) evaluation.temporalFailures++;
  return evaluation.fail(`${describeValue(a)} cannot be compared with ${describeValue(b)}`);
}

function chargeForComparison(a: Value, b: Value, evaluation: Evaluation): void {
  if (typeof a === 'string') {
    if (typeof b === 'string') evaluation.spend(Math.min(a.length, b.length) >> 4);
  } else if (typeof a === 'object' && a !== null && b !== null) {
    evaluation.spend(weigh(a));
  }
}

/** Equality for searching in lists, where values of different types simply differ. */
export function isSame(a: Value, b: Value, evaluation: Evaluation): boolean {
  chargeForComparison(a, b, evaluation);
  return equals(a, b) === true;
}

export function isEqual(a: Value, b: Value, evaluation: Evaluation): Truth {
  chargeForComparison(a, b, evaluation);
  return equals(a, b) ?? incomparable(a, b, evaluation);
}

export function order(a: Value, b: Value, evaluation: Evaluation): number | null {
  chargeForComparison(a, b, evaluation);
  return compare(a, b) ?? incomparable(a, b, evaluation);
}

export function not(truth: Truth): Truth {
  return truth === null ? null : !truth;
}

function ordering(holds: (a: number, b: number) => boolean): Comparison {
  return (a, b, evaluation) => {
    if (typeof a === 'number' && typeof b === 'number') return holds(a, b);
    const sign = order(a, b, evaluation);
    return sign === null ? null : holds(sign, 0);
  };
}

export const comparisons: Record<Comparator, Comparison> = {
  '=': isEqual,
  '!=': (a, b, evaluation) => not(isEqual(a, b, evaluation)),
  '<': ordering((a, b) => a < b),
  '<=': ordering((a, b) => a <= b),
  '>': ordering((a, b) => a > b),
  '>=': ordering((a, b) => a >= b),
};

export function isInRange(input: Value, range: FeelRange, evaluation: Evaluation): Truth {
  chargeForComparison(input, range.start ?? range.end, evaluation);
  const truth = rangeIncludes(range, input);
  if (truth !== null || (!range.comparator && (range.start === null || range.end === null))) {
    return truth;
  }
  return incomparable(input, range, evaluation);
}

/** Whether the input is in a range, in a list, or equal to any other value. */
export function isIn(input: Value, test: Value, evaluation: Evaluation): Truth {
  const isPoint = !(input instanceof FeelRange);
  if (isPoint && test instanceof FeelRange) return isInRange(input, test, evaluation);
  if (!isList(test)) return isEqual(input, test, evaluation);
  evaluation.spend(test.length);
  const holdsInput = (item: Value): boolean =>
    isPoint && item instanceof FeelRange
      ? isInRange(input, item, evaluation) === true
      : isSame(input, item, evaluation);
  return test.some(holdsInput) || (isList(input) && isSame(input, test, evaluation));
}
