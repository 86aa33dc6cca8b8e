/** The type conversions of the Jakarta Expression Language, in its section "Type Conversion". */
import {
  type FeelNumber,
  formatValue,
  isNumber,
  isTemporal,
  parseNumber,
  stringifyJson,
  toDouble,
  toJson,
  type Value,
} from '@millrace/feel';
import { HostObject, type JuelValue, mismatch, plain } from './values';

export function toNumber(value: Value): FeelNumber {
  if (isNumber(value)) return value;
  if (value === null || value === '') return 0;
  return (typeof value === 'string' ? parseNumber(value) : null) ?? mismatch(value, 'a number');
}

export function toInteger(value: Value): number {
  return Math.trunc(toDouble(toNumber(value)));
}

export function toBoolean(value: Value): boolean {
  if (typeof value === 'boolean' || value === null) return value === true;
  if (typeof value === 'string') return value.length === 4 && value.toLowerCase() === 'true';
  return mismatch(value, 'true or false');
}

/** Lists and maps become JSON. */
export function toText(given: JuelValue): string {
  if (given instanceof HostObject && given.toText) return given.toText();
  const value = plain(given);
  if (value === null) return '';
  if (typeof value === 'string') return value;
  if (isTemporal(value)) return String(value);
  return isNumber(value) ? formatValue(value) : stringifyJson(toJson(value));
}
