import type { Json } from '@millrace/contracts';
import { fromJson, isContext, isList, toJson, type Value } from '@millrace/feel';

/** A single value as text, for a name or a key. Undefined for null, lists and contexts. */
export function textOf(json: Json | undefined): string | undefined {
  if (json === null || json === undefined) return undefined;
  if (typeof json !== 'object') return String(json);
  const value = fromJson(json);
  if (isList(value) || isContext(value)) return undefined;
  // The remaining cases are long numbers and temporal values: an object with one tag and its text.
  return String(Object.values(json)[0]);
}

export function entryOf(json: Json | undefined, name: string): Json | undefined {
  const value = fromJson(json ?? null);
  const entry = isContext(value) ? value.get(name) : undefined;
  return entry === undefined ? undefined : toJson(entry);
}

/** A copy of `base` with `entry` at the path. Values along the path are made contexts if needed. */
export function withEntry(base: Json | undefined, path: readonly string[], entry: Json): Json {
  if (path.length === 0) return entry;
  return toJson(put(fromJson(base ?? null), path, fromJson(entry)));
}

function put(base: Value, path: readonly string[], entry: Value): Value {
  const [name, ...rest] = path;
  if (name === undefined) return entry;
  const context = new Map(isContext(base) ? base : []);
  return context.set(name, put(context.get(name) ?? null, rest, entry));
}
