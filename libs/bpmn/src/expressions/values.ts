import type { Json } from '@millrace/contracts';
import { fromJson, isContext, isList, toJson, type Value } from '@millrace/feel';

/** A single value as text, as a name or a key needs it. Null, lists and contexts have none. */
export function textOf(json: Json | undefined): string | undefined {
  if (json === null || json === undefined) return undefined;
  if (typeof json !== 'object') return String(json);
  const value = fromJson(json);
  if (isList(value) || isContext(value)) return undefined;
  // What is left is a long number or a temporal value: one tag, with its text.
  return String(Object.values(json)[0]);
}

export function entryOf(json: Json | undefined, name: string): Json | undefined {
  const value = fromJson(json ?? null);
  const entry = isContext(value) ? value.get(name) : undefined;
  return entry === undefined ? undefined : toJson(entry);
}

/** A copy of `base` with `entry` at the path. What is not a context on the way becomes one. */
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
