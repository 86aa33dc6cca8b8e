import { type LongNumbers, parseExact } from '@millrace/json';
import { parseNumber } from '../values/number';

/** A JSON number that a double would round. `importJson` and `stringifyJson` accept it. */
export class LongNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  /** For plain `JSON.stringify`: a typed literal, which `importJson` reads as the same number. */
  toJSON(): { $feel: string } {
    return { $feel: this.text };
  }
}

/** Matches 16 digits or a three-digit exponent where a number can occur. Strings may match too. */
const MAYBE_LONG = /(?:^|[\s:,[])-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;

const LONG_NUMBERS: LongNumbers = {
  mayOccur: MAYBE_LONG,
  isLong: (numeral) => MAYBE_LONG.test(numeral) && typeof parseNumber(numeral) !== 'number',
  wrap: (numeral) => new LongNumber(numeral),
};

/**
 * `JSON.parse`, except that a number that a double would round becomes a `LongNumber`.
 * Throws a `SyntaxError` for malformed text.
 */
export function parseJson(document: string): unknown {
  // Editors on Windows begin a file with a byte-order mark.
  const text = document.startsWith('\uFEFF') ? document.slice(1) : document;
  return parseExact(text, LONG_NUMBERS);
}
