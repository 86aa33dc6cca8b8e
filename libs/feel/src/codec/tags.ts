import type { Json, JsonObject } from '@millrace/contracts';

const TEXT_TAGS = ['$number', '$date', '$time', '$dateTime', '$duration'] as const;
const TAGS: ReadonlySet<string> = new Set([...TEXT_TAGS, '$object']);

export type Tag = (typeof TEXT_TAGS)[number] | '$object';

/** The name of an object's one entry, if it has exactly one and that begins with `$`. */
export function soleDollarKey(object: object): string | undefined {
  let found: string | undefined;
  for (const key in object) {
    if (found !== undefined || !key.startsWith('$')) return undefined;
    found = key;
  }
  return found;
}

export function tagOf(object: object): Tag | undefined {
  const key = soleDollarKey(object);
  return key !== undefined && TAGS.has(key) ? (key as Tag) : undefined;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Wraps a user's object if it would otherwise be read as a tag. */
export function escapeObject(object: JsonObject): JsonObject {
  return tagOf(object) ? { $object: object } : object;
}

/** Sets an entry. Unlike an assignment, it treats `__proto__` as an ordinary key. */
export function setEntry<T = Json>(object: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') object[key] = value;
  else {
    const attributes = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(object, key, attributes);
  }
}
