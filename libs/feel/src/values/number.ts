import { Decimal } from 'decimal.js';

/** IEEE 754 decimal128, as the standard asks. Beyond its range a number becomes infinite. */
export const Decimal128 = Decimal.clone({
  precision: 34,
  rounding: Decimal.ROUND_HALF_EVEN,
  modulo: Decimal.ROUND_FLOOR,
  maxE: 6144,
  minE: -6176,
});

/**
 * A JavaScript number stands for the decimal that it prints as. A `Decimal` is used only when no
 * JavaScript number prints as it, so every number has exactly one form.
 */
export type FeelNumber = number | Decimal;

/** Input may have more digits than arithmetic keeps, but not so many that reading them is slow. */
const MAX_DIGITS = 1000;

/** Every decimal of up to 15 digits converts to a double and back without loss. */
const EXACT_BELOW = 1e15;

const NUMERAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function isNumber(value: unknown): value is FeelNumber {
  return typeof value === 'number' || value instanceof Decimal;
}

export function toDecimal(number: FeelNumber): Decimal {
  return typeof number === 'number' ? new Decimal128(number) : number;
}

/**
 * For powers, roots and logarithms: extra digits make them slow, and the result drops them anyway.
 */
export function toRoundedDecimal(number: FeelNumber): Decimal {
  return toDecimal(number).toSignificantDigits();
}

/** The canonical form of a decimal, or null when it is infinite or not a number. */
export function fromDecimal(decimal: Decimal): FeelNumber | null {
  if (!decimal.isFinite()) return null;
  if (decimal.isZero()) return 0;
  const digits = decimal.precision();
  if (digits > 17) return decimal;
  const double = decimal.toNumber();
  if (digits <= 15 && Math.abs(decimal.e) < 300) return double;
  return decimal.equals(double) ? double : decimal;
}

/** The nearest double, for positions, counts and the like. */
export function toDouble(number: FeelNumber): number {
  return typeof number === 'number' ? number : number.toNumber();
}

/** Reads a numeral without losing a digit. Gives null if it is malformed or out of range. */
export function parseNumber(text: string): FeelNumber | null {
  const mantissa = NUMERAL.exec(text)?.[1];
  if (mantissa === undefined) return null;
  const decimal = new Decimal128(text);
  const underflowed = decimal.isZero() && /[1-9]/.test(mantissa);
  return underflowed || decimal.precision() > MAX_DIGITS ? null : fromDecimal(decimal);
}

/** Plain notation, unless that would be mostly zeros. */
export function formatNumber(number: FeelNumber): string {
  const text = number.toString();
  if (!text.includes('e')) return text;
  const decimal = toDecimal(number);
  return Math.abs(decimal.e) < 100 ? decimal.toFixed() : text;
}

export function isInteger(number: FeelNumber): boolean {
  return typeof number === 'number' ? Number.isInteger(number) : number.isInteger();
}

export function compareNumbers(a: FeelNumber, b: FeelNumber): number {
  if (typeof a !== 'number' || typeof b !== 'number') return toDecimal(a).comparedTo(b);
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function negate(number: FeelNumber): FeelNumber {
  return typeof number === 'number' ? 0 - number : number.negated();
}

/**
 * The smallest power of ten that makes a short decimal an integer. Otherwise NaN, which fails every
 * comparison.
 */
function scaleOf(number: number): number {
  for (let scale = 1; scale <= 1e6; scale *= 10) {
    const whole = Math.round(number * scale);
    if (whole / scale === number) return Math.abs(whole) < EXACT_BELOW ? scale : NaN;
  }
  return NaN;
}

function isExact(whole: number): boolean {
  return Math.abs(whole) < EXACT_BELOW;
}

export function addNumbers(a: FeelNumber, b: FeelNumber): FeelNumber | null {
  if (typeof a === 'number' && typeof b === 'number') {
    const scale = Math.max(scaleOf(a), scaleOf(b));
    const left = Math.round(a * scale);
    const right = Math.round(b * scale);
    if (isExact(left) && isExact(right) && isExact(left + right)) return (left + right) / scale;
  }
  return fromDecimal(toDecimal(a).plus(b));
}

export function subtractNumbers(a: FeelNumber, b: FeelNumber): FeelNumber | null {
  return addNumbers(a, negate(b));
}

export function multiplyNumbers(a: FeelNumber, b: FeelNumber): FeelNumber | null {
  if (typeof a === 'number' && typeof b === 'number') {
    const scaleA = scaleOf(a);
    const scaleB = scaleOf(b);
    const product = Math.round(a * scaleA) * Math.round(b * scaleB);
    // Adding zero turns -0 into 0.
    if (isExact(product)) return product / (scaleA * scaleB) + 0;
  }
  return fromDecimal(toDecimal(a).times(b));
}

export function divideNumbers(a: FeelNumber, b: FeelNumber): FeelNumber | null {
  if (b === 0) return null;
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(b)) {
    const scale = scaleOf(a) * 1e4;
    const whole = Math.round(a * scale);
    if (isExact(whole) && whole % b === 0) return whole / b / scale + 0;
  }
  return fromDecimal(toDecimal(a).dividedBy(b));
}

export function raiseNumber(base: FeelNumber, exponent: FeelNumber): FeelNumber | null {
  return fromDecimal(toRoundedDecimal(base).toPower(toRoundedDecimal(exponent)));
}
