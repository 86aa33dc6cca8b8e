import { FeelDateTime, FeelTime } from '../temporal';
import { LongNumber } from './parse';
import { isRecord, tagOf } from './tags';

const MAYBE_TAGGED = /\{"\$(?:number|date|time|dateTime|duration|object|feel)":/;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

const NAMED_ZONE = /[@[]/;

/** A time without a date keeps the name of its zone, unless that has only one offset. */
function withoutZoneName(text: string): string {
  if (!NAMED_ZONE.test(text)) return text;
  const time = FeelTime.parse(text);
  if (time) return String(new FeelTime(time.nanoOfDay, time.offset ?? time.zone));
  return FeelDateTime.parse(text)?.toIsoString() ?? text;
}

function writeEntries(object: Record<string, unknown>): string {
  const entries: string[] = [];
  for (const key of Object.keys(object)) {
    const text = write(object[key]);
    if (text !== undefined) entries.push(`${JSON.stringify(key)}:${text}`);
  }
  return `{${entries.join(',')}}`;
}

function write(value: unknown): string | undefined {
  if (Array.isArray(value)) return `[${Array.from(value, (item) => write(item) ?? 'null').join()}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  if (value instanceof LongNumber) return value.text;
  if (typeof value.toJSON === 'function') return write(value.toJSON());
  const tag = tagOf(value);
  const content = tag && value[tag];
  if (tag === '$object') return writeEntries(isRecord(content) ? content : value);
  if (typeof content !== 'string') return writeEntries(value);
  if (tag !== '$number') return JSON.stringify(withoutZoneName(content));
  return JSON_NUMBER.test(content) ? content : writeEntries(value);
}

/**
 * Writes JSON text for users from any structure that contains stored values. Temporal values become
 * ISO 8601 strings, long numbers become plain numbers, and escaped objects are unwrapped.
 */
export function stringifyJson(anything: unknown): string {
  const text = JSON.stringify(anything) ?? 'null';
  return MAYBE_TAGGED.test(text) ? (write(anything) ?? 'null') : text;
}
