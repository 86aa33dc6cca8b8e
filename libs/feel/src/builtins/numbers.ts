import type { Decimal } from 'decimal.js';
import type { Evaluation } from '../evaluation';
import { COST, costOf, isDuration, negateDuration } from '../operators/arithmetic';
import {
  compareNumbers,
  Decimal128,
  fromDecimal,
  isInteger,
  isNumber,
  toDecimal,
  toDouble,
  toRoundedDecimal,
  type FeelNumber,
} from '../values/number';
import type { FeelFunction, Value } from '../values/value';
import {
  builtIn,
  camundaOnly,
  overload,
  number,
  optional,
  nonNull,
  single,
  string,
  toInteger,
  type BuiltInResult,
} from './define';

const MIN_SCALE = -6111;
const MAX_SCALE = 6176;
/** e to this power exceeds the largest number, and computing it would be slow. */
const MAX_EXPONENT = 15_000;

function finite(decimal: Decimal): FeelNumber | undefined {
  return fromDecimal(decimal) ?? undefined;
}

/** Java's rounding modes. `UNNECESSARY` is handled apart. */
const MODES: ReadonlyMap<string, Decimal.Rounding> = new Map([
  ['UP', Decimal128.ROUND_UP],
  ['DOWN', Decimal128.ROUND_DOWN],
  ['CEILING', Decimal128.ROUND_CEIL],
  ['FLOOR', Decimal128.ROUND_FLOOR],
  ['HALF_UP', Decimal128.ROUND_HALF_UP],
  ['HALF_DOWN', Decimal128.ROUND_HALF_DOWN],
  ['HALF_EVEN', Decimal128.ROUND_HALF_EVEN],
]);

function round(
  n: FeelNumber,
  scale: FeelNumber,
  mode: Decimal.Rounding,
  evaluation: Evaluation,
): BuiltInResult {
  const places = toInteger(scale);
  if (places < MIN_SCALE || places > MAX_SCALE) return undefined;
  if (places >= 0 && isInteger(n)) return n;
  evaluation.spend(Math.max(COST.decimal, costOf(n)));
  if (places >= 0) return finite(toDecimal(n).toDecimalPlaces(places, mode));
  evaluation.spend(Math.abs(toDecimal(n).e));
  return finite(toDecimal(n).toNearest(`1e${-places}`, mode));
}

function roundBy(
  n: FeelNumber,
  scale: FeelNumber,
  name: string,
  evaluation: Evaluation,
): BuiltInResult {
  const mode = MODES.get(name.toUpperCase());
  if (mode !== undefined) return round(n, scale, mode, evaluation);
  const cut = round(n, scale, Decimal128.ROUND_DOWN, evaluation);
  const isExact = isNumber(cut) && compareNumbers(cut, n) === 0;
  return isExact && name.toUpperCase() === 'UNNECESSARY' ? n : undefined;
}

function rounding(name: string, mode: Decimal.Rounding): FeelFunction {
  return builtIn(
    name,
    overload([number('n'), optional(number('scale'))], ([n, scale = 0], evaluation) =>
      round(n, scale, mode, evaluation),
    ),
  );
}

function slow(name: string, cost: number, compute: (x: Decimal) => BuiltInResult): FeelFunction {
  return builtIn(
    name,
    overload([number('number')], ([x], evaluation) => {
      evaluation.spend(cost);
      return compute(toRoundedDecimal(x));
    }),
  );
}

function exp(x: Decimal): BuiltInResult {
  if (Math.abs(toDouble(x)) <= MAX_EXPONENT) return finite(x.exp());
  return x.isNegative() ? 0 : undefined;
}

function modulo(dividend: FeelNumber, divisor: FeelNumber, evaluation: Evaluation): BuiltInResult {
  if (divisor === 0) return undefined;
  if (Number.isSafeInteger(dividend) && Number.isSafeInteger(divisor)) {
    const [a, b] = [toDouble(dividend), toDouble(divisor)];
    const remainder = a % b;
    return remainder * b < 0 ? remainder + b : remainder + 0;
  }
  const [a, b] = [toDecimal(dividend), toDecimal(divisor)];
  evaluation.spend(costOf(a) + costOf(b) + Math.abs(a.e - b.e));
  return finite(a.modulo(b));
}

function parity(name: string, remainder: number): FeelFunction {
  return builtIn(
    name,
    overload([number('number')], ([x], evaluation) => modulo(x, 2, evaluation) === remainder),
  );
}

function abs(value: Value): BuiltInResult {
  if (typeof value === 'number') return Math.abs(value);
  if (isNumber(value)) return value.abs();
  if (!isDuration(value)) return undefined;
  const length = 'nanos' in value ? value.nanos : value.totalMonths;
  return length < 0 ? negateDuration(value) : value;
}

export const numberFunctions = [
  builtIn(
    'decimal',
    overload([number('n'), number('scale')], ([n, scale], evaluation) =>
      round(n, scale, Decimal128.ROUND_HALF_EVEN, evaluation),
    ),
    // Camunda's addition.
    overload([number('n'), number('scale'), string('mode')], (args, evaluation) =>
      roundBy(...args, evaluation),
    ),
  ),
  rounding('floor', Decimal128.ROUND_FLOOR),
  rounding('ceiling', Decimal128.ROUND_CEIL),
  rounding('round up', Decimal128.ROUND_UP),
  rounding('round down', Decimal128.ROUND_DOWN),
  rounding('round half up', Decimal128.ROUND_HALF_UP),
  rounding('round half down', Decimal128.ROUND_HALF_DOWN),
  builtIn(
    'abs',
    overload([nonNull('n')], ([n]) => abs(single(n))),
    camundaOnly(overload([nonNull('number')], ([n]) => abs(single(n)))),
  ),
  builtIn(
    'modulo',
    overload([number('dividend'), number('divisor')], ([a, b], evaluation) =>
      modulo(a, b, evaluation),
    ),
  ),
  slow('sqrt', COST.power, (x) => finite(x.sqrt())),
  slow('log', COST.transcendental, (x) => finite(x.ln())),
  slow('exp', COST.transcendental, exp),
  parity('odd', 1),
  parity('even', 0),
];
