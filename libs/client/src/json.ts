import { isNumber, isSafeNumber } from 'lossless-json';
import { randomId } from './random-id';

/** A number that a JavaScript number would round. It is sent back with every digit. */
export class ExactNumber {
  readonly digits: string;

  constructor(digits: string) {
    if (!isNumber(digits)) throw new TypeError(`"${digits}" is not a JSON number.`);
    this.digits = digits;
  }

  toString(): string {
    return this.digits;
  }

  /** Without it `+` would join text and `<` compare it. A whole number stays whole. */
  valueOf(): bigint | number {
    return /^-?\d+$/.test(this.digits) ? BigInt(this.digits) : Number(this.digits);
  }

  toJSON(): string {
    return this.digits;
  }
}

// The native parser and writer do the work. They are faster than lossless-json's, and keep a key
// named `__proto__`. A long number passes through them as a string with a mark that no data holds.
const MARK = randomId();
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const MAY_ROUND = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+[eE])/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const OPAQUE_TYPES = [Map, Set, Promise];

function survives(numeral: string): boolean {
  return String(Number(numeral)) === numeral || isSafeNumber(numeral);
}

/** `JSON.parse`, but a number that would be rounded becomes an `ExactNumber`. */
export function parseJson(text: string): unknown {
  const plain: unknown = JSON.parse(text);
  if (!MAY_ROUND.test(text)) return plain;
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || survives(token) ? token : `"${MARK}${token}"`,
  );
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK)
      ? new ExactNumber(value.slice(MARK.length))
      : value,
  );
}

/** Names a value that `JSON.stringify` would turn into null or `{}`. */
function describeLoss(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (typeof value !== 'object') return undefined;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : undefined;
  const type = OPAQUE_TYPES.find((each) => value instanceof each);
  return type && `a ${type.name}`;
}

function markNumbers(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (typeof value === 'bigint' || this[key] instanceof ExactNumber) return `${MARK}${value}`;
  // `value` is what `toJSON` gave, which is null for an invalid date.
  const loss = describeLoss(value ?? this[key]);
  if (loss) throw new TypeError(`"${key}" is ${loss}, which JSON cannot hold.`);
  return value;
}

/** `JSON.stringify`, but a `bigint` or an `ExactNumber` is written as a number. */
export function stringifyJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, markNumbers, indent).replace(MARKED, '$1');
}
