import type { Json } from '@millrace/contracts';
import { stringifyJson } from './stringify';
import { tagOf } from './tags';

/** The same value with its dates, times and durations as ISO 8601 text. Unchanged parts are shared. */
export function temporalsAsText(json: Json): Json {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) {
    const items = json.map(temporalsAsText);
    return items.some((item, index) => item !== json[index]) ? items : json;
  }
  const tag = tagOf(json);
  if (tag === '$number' || tag === '$object') return json;
  if (tag) return JSON.parse(stringifyJson(json)) as Json;
  const entries = Object.entries(json).map(
    ([name, entry]) => [name, temporalsAsText(entry)] as const,
  );
  return entries.some(([name, entry]) => entry !== json[name]) ? Object.fromEntries(entries) : json;
}
