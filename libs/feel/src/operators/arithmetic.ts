import type { Evaluation } from '../evaluation';
import type { ArithmeticOperator } from '../syntax/ast';
import {
  DaysTimeDuration,
  FeelDate,
  FeelDateTime,
  FeelTime,
  YearsMonthsDuration,
} from '../temporal';
import { describeValue } from '../values/format';
import {
  addNumbers,
  Decimal128,
  divideNumbers,
  fromDecimal,
  isInteger,
  isNumber,
  multiplyNumbers,
  negate,
  raiseNumber,
  subtractNumbers,
  toDecimal,
  type FeelNumber,
} from '../values/number';
import type { Value } from '../values/value';

type Duration = DaysTimeDuration | YearsMonthsDuration;
type Operation = (a: Value, b: Value, evaluation: Evaluation) => Value;

/** What slow operations cost, in steps. */
export const COST = { decimal: 20, zone: 300, fraction: 10, power: 400, transcendental: 5000 };

/** What it costs to compute with a value, beyond the one step that an integer takes. */
export function costOf(value: Value): number {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 0 : COST.fraction;
  if (typeof value !== 'object') return 0;
  // Multiplying and dividing take quadratic time, which shows when input has hundreds of digits.
  if (isNumber(value)) {
    return COST.decimal * Math.ceil(value.precision() / Decimal128.precision) ** 2;
  }
  const isZoned = value instanceof FeelDateTime && typeof value.time.zone === 'string';
  return isZoned ? COST.zone : COST.decimal;
}

export function isDuration(value: Value): value is Duration {
  return value instanceof DaysTimeDuration || value instanceof YearsMonthsDuration;
}

export function negateDuration(duration: Duration): Duration {
  return duration instanceof DaysTimeDuration
    ? new DaysTimeDuration(-duration.nanos)
    : new YearsMonthsDuration(0 - duration.totalMonths);
}

function lengthOf(duration: Duration): FeelNumber {
  if (duration instanceof YearsMonthsDuration) return duration.totalMonths;
  return fromDecimal(new Decimal128(duration.nanos.toString())) ?? 0;
}

/** A duration of the same kind with a new length, cut to whole months or nanoseconds. */
function withLength(duration: Duration, length: FeelNumber | null): Duration | null {
  const whole = length === null ? null : toDecimal(length).truncated();
  if (!whole || whole.e > 40) return null;
  return duration instanceof YearsMonthsDuration
    ? YearsMonthsDuration.of(whole.toNumber())
    : DaysTimeDuration.of(BigInt(whole.toFixed()));
}

function addDuration(a: Value, duration: Duration): Value {
  if (duration instanceof YearsMonthsDuration) {
    const months = duration.totalMonths;
    if (a instanceof YearsMonthsDuration) return YearsMonthsDuration.of(a.totalMonths + months);
    return a instanceof FeelDate || a instanceof FeelDateTime ? a.plusMonths(months) : null;
  }
  const { nanos } = duration;
  if (a instanceof DaysTimeDuration) return DaysTimeDuration.of(a.nanos + nanos);
  if (a instanceof FeelDate) return FeelDateTime.startOf(a, 0).plusNanos(nanos)?.date ?? null;
  return a instanceof FeelTime || a instanceof FeelDateTime ? a.plusNanos(nanos) : null;
}

function add(a: Value, b: Value, evaluation: Evaluation): Value {
  if (isNumber(a) && isNumber(b)) return addNumbers(a, b);
  if (typeof a === 'string' && typeof b === 'string') {
    evaluation.reserveText(a.length + b.length);
    return a + b;
  }
  if (isDuration(b)) return addDuration(a, b);
  return isDuration(a) ? addDuration(b, a) : null;
}

function asDateTime(value: Value): FeelDateTime | null {
  if (value instanceof FeelDate) return FeelDateTime.startOf(value, 0);
  return value instanceof FeelDateTime ? value : null;
}

function nanosBetween(a: Value, b: Value): bigint | number | null {
  if (a instanceof FeelTime && b instanceof FeelTime) return a.nanosSince(b);
  const [end, start] = [asDateTime(a), asDateTime(b)];
  return end && start && end.nanosSince(start);
}

function subtract(a: Value, b: Value): Value {
  if (isNumber(a) && isNumber(b)) return subtractNumbers(a, b);
  if (isDuration(b)) return addDuration(a, negateDuration(b));
  const nanos = nanosBetween(a, b);
  return nanos === null ? null : new DaysTimeDuration(BigInt(nanos));
}

function multiply(a: Value, b: Value): Value {
  if (isNumber(a) && isNumber(b)) return multiplyNumbers(a, b);
  if (isDuration(a) && isNumber(b)) return withLength(a, multiplyNumbers(lengthOf(a), b));
  return isNumber(a) && isDuration(b) ? multiply(b, a) : null;
}

function divide(a: Value, b: Value): Value {
  if (isNumber(a) && isNumber(b)) return divideNumbers(a, b);
  if (!isDuration(a)) return null;
  if (isNumber(b)) return withLength(a, divideNumbers(lengthOf(a), b));
  const isSameKind = isDuration(b) && a.constructor === b.constructor;
  return isSameKind ? divideNumbers(lengthOf(a), lengthOf(b)) : null;
}

function raise(a: Value, b: Value, evaluation: Evaluation): Value {
  if (!isNumber(a) || !isNumber(b)) return null;
  const isSmall = typeof b === 'number' && isInteger(b) && Math.abs(b) < 1e4;
  evaluation.spend(isSmall ? COST.power : COST.transcendental);
  return raiseNumber(a, b);
}

/** A null operand gives null without an error. Any other null result is an error. */
function checked(symbol: ArithmeticOperator, operation: Operation): Operation {
  return (a, b, evaluation) => {
    if (a === null || b === null) return null;
    const result = operation(a, b, evaluation);
    evaluation.spend(Math.max(costOf(a), costOf(b), costOf(result)));
    if (result !== null) return result;
    return evaluation.fail(`${describeValue(a)} ${symbol} ${describeValue(b)} has no result`);
  };
}

export const arithmetic: Record<ArithmeticOperator, Operation> = {
  '+': checked('+', add),
  '-': checked('-', subtract),
  '*': checked('*', multiply),
  '/': checked('/', divide),
  '**': checked('**', raise),
};

export function negateValue(value: Value, evaluation: Evaluation): Value {
  if (value === null) return null;
  if (isNumber(value)) return negate(value);
  if (isDuration(value)) return negateDuration(value);
  return evaluation.fail(`${describeValue(value)} cannot be negated`);
}
