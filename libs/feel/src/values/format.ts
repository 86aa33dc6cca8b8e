import { abbreviate, truncate } from '@millrace/text';
import { isTemporal } from '../temporal';
import { formatNumber, isNumber } from './number';
import { entriesOf, FeelFunction, FeelRange, isList, type Value } from './value';

const DESCRIPTION_LENGTH = 80;

function formatKey(whole: string, limit: number): string {
  const name = truncate(whole, limit + 1);
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : JSON.stringify(name);
}

/** Stops adding items once the text reaches `limit`. `formatItem` gets the remaining length. */
function join<T>(
  items: Iterable<T>,
  limit: number,
  formatItem: (item: T, room: number) => string,
): string {
  let text = '';
  for (const item of items) {
    if (text.length >= limit) break;
    text += (text && ', ') + formatItem(item, limit - text.length - 1);
  }
  return text;
}

function format(value: Value, limit: number, colon = ': '): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return JSON.stringify(abbreviate(value, limit));
  if (isNumber(value)) return formatNumber(value);
  if (isTemporal(value)) return `@"${value}"`;
  if (isList(value)) return `[${join(value, limit, (item, room) => format(item, room, colon))}]`;
  if (value instanceof FeelFunction) {
    return `function(${value.parameters.map(({ name }) => name).join(', ')})`;
  }
  if (value instanceof FeelRange) {
    if (value.comparator) return `${value.comparator} ${format(value.start ?? value.end, limit)}`;
    const ends = `${format(value.start, limit)}..${format(value.end, limit)}`;
    return `${value.startIncluded ? '[' : '('}${ends}${value.endIncluded ? ']' : ')'}`;
  }
  const formatEntry = ([name, entry]: [string, Value], room: number): string =>
    `${formatKey(name, room)}${colon}${format(entry, room, colon)}`;
  return `{${join(limit === Infinity ? entriesOf(value) : value, limit, formatEntry)}}`;
}

/** The value as FEEL text, whole. */
export function formatValue(value: Value, colon?: string): string {
  return format(value, Infinity, colon);
}

/** The value as FEEL text, cut short enough for a message. */
export function describeValue(value: Value): string {
  return abbreviate(format(value, DESCRIPTION_LENGTH), DESCRIPTION_LENGTH);
}
