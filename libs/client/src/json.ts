import {
  fitsDouble,
  isJsonNumber,
  type LongNumbers,
  parseExact,
  RawNumber,
  stringifyExact,
} from '@millrace/json';

/** A number that a JavaScript number would round. It is sent back with every digit. */
export class ExactNumber {
  readonly digits: string;

  constructor(digits: string) {
    if (!isJsonNumber(digits)) throw new TypeError(`"${digits}" is not a JSON number.`);
    this.digits = digits;
  }

  toString(): string {
    return this.digits;
  }

  /** Makes `+` and `<` work on the number and not on its text. An integer becomes a `bigint`. */
  valueOf(): bigint | number {
    return /^-?\d+$/.test(this.digits) ? BigInt(this.digits) : Number(this.digits);
  }

  toJSON(): string {
    return this.digits;
  }
}

const LONG_NUMBERS: LongNumbers = {
  mayOccur: /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+[eE])/,
  isLong: (numeral) => !fitsDouble(numeral),
  wrap: (numeral) => new ExactNumber(numeral),
};

const MAX_PLAIN_DEPTH = 20;

const OPAQUE_TYPES = [Map, Set, Promise];

/** `JSON.parse`, but a number that would be rounded becomes an `ExactNumber`. */
export function parseJson(text: string): unknown {
  return parseExact(text, LONG_NUMBERS);
}

/** Names a value that `JSON.stringify` would turn into null or `{}`. */
function describeLoss(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (typeof value !== 'object') return undefined;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : undefined;
  const type = OPAQUE_TYPES.find((each) => value instanceof each);
  return type && `a ${type.name}`;
}

function keepExact(holder: Record<string, unknown>, key: string, value: unknown): unknown {
  if (typeof value === 'bigint' || holder[key] instanceof ExactNumber) {
    return new RawNumber(String(value));
  }
  // `value` is the result of `toJSON`, which is null for an invalid date.
  const loss = describeLoss(value ?? holder[key]);
  if (loss) throw new TypeError(`"${key}" is ${loss}, which JSON cannot hold.`);
  return value;
}

/** Whether the value needs no replacer, which makes `JSON.stringify` several times slower. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object') {
    return (
      typeof value === 'string' || typeof value === 'boolean' || (value === undefined && depth > 0)
    );
  }
  if (value === null) return true;
  // The limit also ends the search in a circular structure.
  if (depth > MAX_PLAIN_DEPTH) return false;
  if (Array.isArray(value)) return value.every((item) => isPlain(item, depth + 1));
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const name in value) {
    if (!isPlain((value as Record<string, unknown>)[name], depth + 1)) return false;
  }
  return true;
}

/** `JSON.stringify`, but a `bigint` or an `ExactNumber` is written as a number. */
export function stringifyJson(value: unknown, indent?: number): string {
  if (isPlain(value, 0)) return JSON.stringify(value, undefined, indent);
  return stringifyExact(value, keepExact, indent);
}
