import type { Json, Variables } from '@millrace/contracts';
import {
  FeelDateTime,
  fromJson,
  isInteger,
  isNumber,
  stringifyJson,
  toDouble,
} from '@millrace/feel';
import { asFile } from './files';

const SCALAR_TAG = /^\$(number|date|time|dateTime|duration)$/;

interface TypedValue {
  type: string;
  /** In the stored form, so that a long number keeps its digits. */
  value: Json;
  valueInfo: object;
}

/** All the variables, or only those named, as Camunda's typed values. */
export function toVariablesResponse(
  variables: Variables,
  names?: string[] | null,
): Record<string, TypedValue> {
  const wanted = names && new Set(names);
  const selected = Object.entries(variables).filter(([name]) => !wanted || wanted.has(name));
  return Object.fromEntries(selected.map(([name, value]) => [name, toTypedValue(value)]));
}

/** Formats a time as `2030-01-07T09:00:00.000+0000`. */
export function toDateResponse(at: string | number): string {
  return new Date(at).toISOString().replace('Z', '+0000');
}

function toTypedValue(stored: Json): TypedValue {
  const typed = (type: string, value = stored, valueInfo = {}): TypedValue => ({
    type,
    value,
    valueInfo,
  });
  if (isListOrContext(stored)) {
    const file = asFile(stored);
    if (!file) return typed('Json', stringifyJson(stored));
    const { filename, mimeType, encoding } = file;
    return typed('File', null, { filename, mimeType, encoding });
  }
  const value = fromJson(stored);
  if (value === null) return typed('Null');
  if (typeof value === 'boolean') return typed('Boolean');
  if (isNumber(value)) {
    const whole = isInteger(value) ? toDouble(value) : Infinity;
    if (whole >= -(2 ** 31) && whole < 2 ** 31) return typed('Integer');
    return typed(Math.abs(whole) <= 2 ** 63 ? 'Long' : 'Double');
  }
  // Camunda's Date is an instant, so a local time cannot be one.
  if (
    value instanceof FeelDateTime &&
    value.offset !== null &&
    value.date.year >= 0 &&
    value.date.year <= 9999
  ) {
    return typed('Date', toDateResponse(Number(value.epochNanos / 1_000_000n)));
  }
  return typed('String');
}

/** Decides without decoding the value, which would take many times its size in memory. */
function isListOrContext(stored: Json): boolean {
  if (typeof stored !== 'object' || stored === null) return false;
  if (Array.isArray(stored)) return true;
  const [name = '', other] = Object.keys(stored);
  return other !== undefined || !SCALAR_TAG.test(name);
}
