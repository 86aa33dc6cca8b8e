/**
 * A value as it is stored and sent between services: plain JSON, so that `JSON.parse` and
 * `JSON.stringify` carry it unchanged. What JSON cannot hold is an object with one tag:
 *
 * - `{"$number": "9007199254740993"}`: a number that a double would round
 * - `{"$date": …}`, `{"$time": …}`, `{"$dateTime": …}`, `{"$duration": …}`: FEEL's text for each
 * - `{"$object": {…}}`: a user's object that would otherwise be mistaken for one of these
 */
export type Json = null | boolean | number | string | Json[] | JsonObject;

export interface JsonObject {
  [name: string]: Json;
}

/** Names are the user's: read them with `Object.hasOwn`, and expect `__proto__` among them. */
export type Variables = JsonObject;

/**
 * False for lists, and for instances of classes, such as the one in which a parser keeps a long
 * number.
 */
export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}
