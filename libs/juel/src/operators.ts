import {
  arithmetic,
  callBuiltIn,
  compare,
  describeValue,
  equals,
  type Evaluation,
  isContext,
  isList,
  isNumber,
  isSame,
  isTemporal,
  negateValue,
  parseNumber,
  readTemporal,
  type Value,
  weigh,
} from '@millrace/feel';
import { toBoolean, toNumber, toText } from './coercion';
import { JuelFailure } from './failure';
import { type JuelValue, mismatch, plain, strictly } from './values';

export function isEmpty(value: Value): boolean {
  if (isContext(value)) return value.size === 0;
  return value === null || ((typeof value === 'string' || isList(value)) && value.length === 0);
}

export function unary(operator: string, operand: JuelValue, evaluation: Evaluation): JuelValue {
  const value = plain(operand);
  if (operator === '!') return !toBoolean(value);
  if (operator === 'empty') return isEmpty(value);
  if (operand === undefined) return undefined;
  return strictly(evaluation, () =>
    negateValue(isTemporal(value) ? value : toNumber(value), evaluation),
  );
}

/** Any operator but `&&` and `||`, which may skip their second operand. */
export function binary(
  operator: string,
  left: JuelValue,
  right: JuelValue,
  evaluation: Evaluation,
): JuelValue {
  const [a, b] = [plain(left), plain(right)];
  // Converting or comparing may read the whole of each value.
  if (a !== null && b !== null) evaluation.spend(weigh(a) + weigh(b));
  if (operator === '+=') return join(toText(left), toText(right), evaluation);
  if (operator === '==') return areEqual(a, b, evaluation);
  if (operator === '!=') return !areEqual(a, b, evaluation);
  if (left === undefined || right === undefined) return undefined;
  if (/^[<>]/.test(operator)) return isOrdered(operator, a, b, evaluation);
  return strictly(evaluation, () => calculate(operator, a, b, evaluation));
}

export function join(a: string, b: string, evaluation: Evaluation): string {
  evaluation.reserveText(a.length + b.length);
  return a + b;
}

/** Converts two values that are not null to the type in which JUEL compares them. */
function comparable(a: Value, b: Value): [Value, Value] {
  if (isNumber(a) || isNumber(b)) return [toNumber(a), toNumber(b)];
  if (isTemporal(a) || isTemporal(b)) return [toTemporal(a), toTemporal(b)];
  if (typeof a === 'string' || typeof b === 'string') return [toText(a), toText(b)];
  return [a, b];
}

/** JSON has no dates, so text that meets a date is read as one. */
export function toTemporal(value: Value): Value {
  const read = typeof value === 'string' ? readTemporal(value) : value;
  return isTemporal(read) ? read : mismatch(value, 'a date, time or duration');
}

function areEqual(left: Value, right: Value, evaluation: Evaluation): boolean {
  if (left === null || right === null) return left === right;
  const hasNumber = isNumber(left) || isNumber(right);
  if (!hasNumber && (typeof left === 'boolean' || typeof right === 'boolean')) {
    return toBoolean(left) === toBoolean(right);
  }
  // `${due != ''}` asks whether a date is set.
  if (!hasNumber && (left === '' || right === '')) return left === right;
  const [a, b] = comparable(left, right);
  if (isTemporal(a) && equals(a, b) === null) throw incomparable(left, right);
  return isSame(a, b, evaluation);
}

function isOrdered(operator: string, a: Value, b: Value, evaluation: Evaluation): boolean {
  const includesEqual = operator.endsWith('=');
  if (a === null || b === null) return includesEqual && a === b;
  const sign = order(a, b, evaluation);
  return sign === 0 ? includesEqual : sign < 0 === operator.startsWith('<');
}

export function order(left: Value, right: Value, evaluation: Evaluation): number {
  const [a, b] = comparable(left, right);
  if (typeof a === 'string') evaluation.spend(a.length >> 4);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  const sign = compare(a, b);
  if (sign === null) throw incomparable(left, right);
  return sign;
}

function incomparable(a: Value, b: Value): JuelFailure {
  return new JuelFailure(`${describeValue(a)} cannot be compared with ${describeValue(b)}`);
}

function isWord(value: Value): boolean {
  return typeof value === 'string' && parseNumber(value) === null;
}

function calculate(operator: string, a: Value, b: Value, evaluation: Evaluation): Value {
  if (a === null && b === null) return 0;
  if (operator === '%') return remainder(toNumber(a), toNumber(b), evaluation);
  const operation = arithmetic[operator as '+' | '-' | '*' | '/'];
  // Two additions to JUEL, which has errors here: dates are calculated with, and words are joined.
  if (isTemporal(a) || isTemporal(b)) return operation(a, b, evaluation);
  if (operator === '+' && (isWord(a) || isWord(b))) {
    if (typeof a === 'string' && typeof b === 'string') return join(a, b, evaluation);
    if (a === null || b === null) return null;
  }
  return operation(toNumber(a), toNumber(b), evaluation);
}

/** JUEL's remainder has the sign of the dividend, and FEEL's that of the divisor. */
function remainder(dividend: Value, divisor: Value, evaluation: Evaluation): Value {
  const sizes = [dividend, divisor].map((each) => callBuiltIn('abs', [each], evaluation));
  const size = callBuiltIn('modulo', sizes, evaluation);
  return compare(dividend, 0) === -1 ? negateValue(size, evaluation) : size;
}
