import { parseNumber } from '../values/number';
import { isRecord, setEntry } from './tags';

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

/** Sixteen digits or a three-digit exponent, where a number can stand. Strings may match too. */
const MAYBE_LONG = /(?:^|[\s:,[])-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;
const QUOTE_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;

function isLong(numeral: string): boolean {
  return MAYBE_LONG.test(numeral) && typeof parseNumber(numeral) !== 'number';
}

function endOfString(text: string, start: number): number {
  let index = start;
  while (text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
  return index + 1;
}

/** Valid JSON with each long number in quotes; the same text if it has none. */
function quoteLongNumbers(text: string): string {
  const token = new RegExp(QUOTE_OR_NUMBER);
  let quoted = '';
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (match[0] === '"') {
      token.lastIndex = endOfString(text, token.lastIndex);
    } else if (isLong(match[0])) {
      quoted += `${text.slice(copied, match.index)}"${match[0]}"`;
      copied = token.lastIndex;
    }
  }
  return quoted + text.slice(copied);
}

/** Compares both parses: where one has a number and the other a string, the number was long. */
function restoreLongNumbers(rounded: unknown, quoted: unknown): unknown {
  const root = { value: rounded };
  // Uses a stack instead of recursion, because the nesting depth has not been checked yet.
  const pending: [unknown, unknown][] = [[root, { value: quoted }]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [target, source] = pair as [Record<string, unknown>, Record<string, unknown>];
    for (const key of Object.keys(target)) {
      const [value, exact] = [target[key], source[key]];
      if (typeof value === 'number' && typeof exact === 'string') {
        setEntry<unknown>(target, key, new LongNumber(exact));
      } else if (isRecord(value) || Array.isArray(value)) {
        pending.push([value, exact]);
      }
    }
  }
  return root.value;
}

/**
 * `JSON.parse`, except that a number that a double would round becomes a `LongNumber`.
 * Throws a `SyntaxError` for malformed text.
 */
export function parseJson(document: string): unknown {
  // Editors on Windows begin a file with a byte-order mark.
  const text = document.startsWith('\uFEFF') ? document.slice(1) : document;
  const parsed: unknown = JSON.parse(text);
  if (!MAYBE_LONG.test(text)) return parsed;
  const quoted = quoteLongNumbers(text);
  return quoted.length === text.length ? parsed : restoreLongNumbers(parsed, JSON.parse(quoted));
}
