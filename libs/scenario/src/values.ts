import type { Variables } from '@millrace/contracts';
import { importJson, LongNumber, parseJson, stringifyJson } from '@millrace/feel';
import { unwrap } from './driver';
import { isValues, type Values } from './format';

/** Stored values as the API shows them. */
export function toApiValues(toStoredValues: unknown): Values {
  return parseJson(stringifyJson(toStoredValues)) as Values;
}

/** A user's variables in the form in which the system keeps them. */
export function toStoredValues(values: Values = {}): Variables {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, unwrap(importJson(value))]));
}

export function fieldOf(values: Values, name: string): unknown {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}

export interface Mismatch {
  path: string;
  expected: unknown;
  actual: unknown;
}

/** Finds where two values differ, descending as long as both have the same shape. */
export function mismatches(path: string, expected: unknown, actual: unknown): Mismatch[] {
  if (isValues(expected) && isValues(actual)) {
    const names = new Set([...Object.keys(expected), ...Object.keys(actual)]);
    return [...names].flatMap((name) =>
      mismatches(`${path}.${name}`, fieldOf(expected, name), fieldOf(actual, name)),
    );
  }
  if (Array.isArray(expected) && Array.isArray(actual) && expected.length === actual.length) {
    return expected.flatMap((item, index) => mismatches(`${path}[${index}]`, item, actual[index]));
  }
  const areLong = expected instanceof LongNumber && actual instanceof LongNumber;
  const areEqual = areLong ? expected.text === actual.text : expected === actual;
  return areEqual ? [] : [{ path, expected, actual }];
}

function formatValue(value: unknown): string {
  return value === undefined ? 'nothing' : stringifyJson(value);
}

/** Formats both values. If they only look equal, as with a no-break space, non-ASCII is escaped. */
export function formatPair(
  expected: unknown,
  actual: unknown,
): { expected: string; actual: string } {
  const texts = { expected: formatValue(expected), actual: formatValue(actual) };
  if (appearance(texts.expected) !== appearance(texts.actual)) return texts;
  return { expected: escaped(texts.expected), actual: escaped(texts.actual) };
}

function appearance(text: string): string {
  return text.normalize('NFKC').replace(/\p{Default_Ignorable_Code_Point}/gu, '');
}

function escaped(json: string): string {
  return json.replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
