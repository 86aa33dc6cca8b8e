import type { Variables } from '@millrace/contracts';
import { importJson, LongNumber, parseJson, stringifyJson } from '@millrace/feel';
import { must } from './driver';
import { isValues, type Values } from './format';

/** Stored values as the API shows them. */
export function shown(stored: unknown): Values {
  return parseJson(stringifyJson(stored)) as Values;
}

/** A user's variables in the form in which the system keeps them. */
export function stored(values: Values = {}): Variables {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, must(importJson(value))]));
}

export function fieldOf(values: Values, name: string): unknown {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}

export interface Mismatch {
  path: string;
  expected: unknown;
  actual: unknown;
}

/** Where two values differ, as deep as both have the same shape. */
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

function show(value: unknown): string {
  return value === undefined ? 'nothing' : stringifyJson(value);
}

/** Texts that only look the same, by a no-break space or a separate accent, are spelt out. */
export function showApart(
  expected: unknown,
  actual: unknown,
): { expected: string; actual: string } {
  const texts = { expected: show(expected), actual: show(actual) };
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
