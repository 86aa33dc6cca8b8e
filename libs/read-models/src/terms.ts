/**
 * The search index holds a 32-bit hash, called a term, for each scalar in an instance's variables
 * and for each element that has a token. A search finds candidates by term, and checks them against
 * the stored values. If these functions change, the read models must be rebuilt.
 */
import { isJsonObject, type Json, type JsonObject } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';

/** An instance with more values is a candidate in every search of its org. */
const MAX_TERMS = 1000;
const HASHED_LENGTH = 256;
const TEXT_TAGS = new Set(['$number', '$date', '$time', '$dateTime', '$duration']);

/** FNV-1a. */
function extend(hash: number, text: string): number {
  const length = Math.min(text.length, HASHED_LENGTH);
  let value = hash;
  for (let index = 0; index < length; index++) {
    value = Math.imul(value ^ text.charCodeAt(index), 0x01000193);
  }
  return value;
}

function begin(orgId: string, kind: string): number {
  return extend(extend(0x811c9dc5, orgId), kind);
}

export function elementTerm(orgId: string, elementId: string): number {
  return extend(begin(orgId, '\0element'), elementId);
}

/** The term of an instance whose values are not all in the index. */
export function overflowTerm(orgId: string): number {
  return begin(orgId, '\0overflow');
}

/** Undefined if the index cannot find it: lists, objects and the items of lists have no terms. */
export function variableTerm(orgId: string, path: string, value: Json): number | undefined {
  const text = scalarText(value);
  if (text === undefined || /\.\s*[+-]?\d+(\.|$)/.test(path)) return undefined;
  return extend(extend(extend(begin(orgId, '\0variable'), path), '\0'), text);
}

/** The terms of a process's variables. */
export function termsOf(orgId: string, variables: ReadonlyMap<string, Json>): number[] {
  const terms: number[] = [];
  let visited = 0;
  const visit = (pathHash: number, value: Json): boolean => {
    if (++visited > MAX_TERMS) return false;
    const text = scalarText(value);
    if (text !== undefined) terms.push(extend(extend(pathHash, '\0'), text));
    if (text !== undefined || !isJsonObject(value)) return true;
    const fields = fieldsOf(value);
    const prefix = extend(pathHash, '.');
    for (const name in fields) if (!visit(extend(prefix, name), fields[name] ?? null)) return false;
    return true;
  };
  const root = begin(orgId, '\0variable');
  for (const [name, value] of variables) {
    if (!visit(extend(root, name), value)) return [overflowTerm(orgId)];
  }
  return terms;
}

/** Equal values have the same text. Undefined for a list or an object. */
function scalarText(value: Json): string | undefined {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) || !TEXT_TAGS.has(soleKeyOf(value) ?? '')) return undefined;
  // A typed value is found by what the API shows of it.
  return String(JSON.parse(stringifyJson(value)));
}

function fieldsOf(object: JsonObject): JsonObject {
  return soleKeyOf(object) === '$object' && isJsonObject(object.$object) ? object.$object : object;
}

function soleKeyOf(object: JsonObject): string | undefined {
  let found: string | undefined;
  for (const key in object) {
    if (found !== undefined) return undefined;
    found = key;
  }
  return found;
}
