import { isJsonNumber, RawNumber, stringifyExact } from '@millrace/json';
import { FeelDateTime, FeelTime } from '../temporal';
import { LongNumber } from './parse';
import { isRecord, tagOf } from './tags';

const MAYBE_TAGGED = /\{"\$(?:number|date|time|dateTime|duration|object|feel)":/;
const NAMED_ZONE = /[@[]/;

/** A time without a date keeps the name of its zone, unless the zone has only one offset. */
function withoutZoneName(text: string): string {
  if (!NAMED_ZONE.test(text)) return text;
  const time = FeelTime.parse(text);
  if (time) return String(new FeelTime(time.nanoOfDay, time.offset ?? time.zone));
  return FeelDateTime.parse(text)?.toIsoString() ?? text;
}

function untag(holder: Record<string, unknown>, key: string, value: unknown): unknown {
  if (!isRecord(value)) return value;
  const original = holder[key];
  if (original instanceof LongNumber) return new RawNumber(original.text);
  const tag = tagOf(value);
  const content = tag && value[tag];
  if (tag === '$object') return isRecord(content) ? content : value;
  if (typeof content !== 'string') return value;
  if (tag !== '$number') return withoutZoneName(content);
  return isJsonNumber(content) ? new RawNumber(content) : value;
}

/**
 * Writes JSON text for users from any structure that contains stored values. Temporal values become
 * ISO 8601 strings, long numbers become plain numbers, and escaped objects are unwrapped.
 */
export function stringifyJson(anything: unknown): string {
  const text = JSON.stringify(anything) ?? 'null';
  return MAYBE_TAGGED.test(text) ? stringifyExact(anything, untag) : text;
}
