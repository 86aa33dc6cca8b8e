import type { Json, JsonObject } from '@millrace/contracts';
import { FeelDate, FeelDateTime, FeelTime, isTemporal, parseDuration } from '../temporal';
import { formatValue } from '../values/format';
import { formatNumber, isNumber, parseNumber } from '../values/number';
import { isContext, isList, type FeelContext, type Temporal, type Value } from '../values/value';
import { escapeObject, isRecord, setEntry, tagOf } from './tags';

const READERS = {
  $number: parseNumber,
  $date: FeelDate.parse,
  $time: FeelTime.parse,
  $dateTime: FeelDateTime.parse,
  $duration: parseDuration,
};

const decoded = new WeakMap<object, Value>();

function decodeEntries(object: JsonObject): FeelContext {
  const context = new Map<string, Value>();
  for (const name of Object.keys(object)) context.set(name, decode(object[name] ?? null));
  return context;
}

function decode(json: Json): Value {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(decode);
  const tag = tagOf(json);
  if (tag === undefined) return decodeEntries(json);
  const content = json[tag];
  if (tag === '$object') return decodeEntries(isRecord(content) ? content : json);
  return (typeof content === 'string' ? READERS[tag](content) : null) ?? decodeEntries(json);
}

/** Decodes stored JSON. The result is cached by identity, so the JSON must never be mutated. */
export function fromJson(json: Json): Value {
  if (typeof json !== 'object' || json === null) return json;
  let value = decoded.get(json);
  if (value === undefined) {
    value = decode(json);
    decoded.set(json, value);
  }
  return value;
}

function encodeTemporal(value: Temporal): Json {
  const text = value.toString();
  if (value instanceof FeelDate) return { $date: text };
  if (value instanceof FeelTime) return { $time: text };
  return value instanceof FeelDateTime ? { $dateTime: text } : { $duration: text };
}

/**
 * The stored form of a value. A range or a function has no stored form and becomes its FEEL text,
 * such as `"[1..5]"`. Use `isStorable` to check for that first.
 */
export function toJson(value: Value): Json {
  if (typeof value !== 'object' || value === null) return value;
  if (isList(value)) return value.map(toJson);
  if (isContext(value)) {
    const object: JsonObject = {};
    for (const [name, entry] of value) setEntry(object, name, toJson(entry));
    return escapeObject(object);
  }
  if (isNumber(value)) return { $number: formatNumber(value) };
  return isTemporal(value) ? encodeTemporal(value) : formatValue(value);
}

/** Whether `toJson` stores the value without loss, which it does unless it holds a range or a function. */
export function isStorable(value: Value): boolean {
  if (isList(value)) return value.every(isStorable);
  if (isContext(value)) return [...value.values()].every(isStorable);
  return typeof value !== 'object' || value === null || isNumber(value) || isTemporal(value);
}
