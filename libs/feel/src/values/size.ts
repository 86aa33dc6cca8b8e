import { FeelDateTime } from '../temporal';
import { isNumber } from './number';
import { FeelRange, isContext, isList, type Value } from './value';

export interface Size {
  /** One for each value inside, and one for every eight characters. */
  weight: number;
  depth: number;
}

/** Measuring a smaller value again is cheaper than caching its size. */
const MIN_CACHED_WEIGHT = 32;

/**
 * With this cache, a list that contains another many times is measured without walking each copy.
 */
const sizeCache = new WeakMap<object, Size>();

const WEIGHT_OF_DATE_TIME = 4;

export function weightOfText(length: number): number {
  return 1 + Math.floor(length / 8);
}

function partsOf(value: Value): Iterable<Value> | undefined {
  if (isList(value)) return value;
  if (isContext(value)) return value.values();
  return value instanceof FeelRange ? [value.start, value.end] : undefined;
}

function weightOfScalar(value: Value): number {
  if (typeof value === 'string') return weightOfText(value.length);
  if (typeof value !== 'object') return 1;
  if (isNumber(value)) return weightOfText(value.precision());
  return value instanceof FeelDateTime ? WEIGHT_OF_DATE_TIME : 1;
}

/** The size that the value would have if written out. */
export function measure(value: Value): Size {
  const parts = partsOf(value);
  if (!parts) return { weight: weightOfScalar(value), depth: 0 };
  const known = sizeCache.get(value as object);
  if (known) return known;
  const size = { weight: 1, depth: 1 };
  for (const part of parts) {
    if (typeof part === 'object' && part !== null) {
      const { weight, depth } = measure(part);
      size.weight += weight;
      size.depth = Math.max(size.depth, depth + 1);
    } else {
      size.weight += weightOfScalar(part);
    }
  }
  if (isContext(value)) for (const name of value.keys()) size.weight += name.length >> 3;
  if (size.weight >= MIN_CACHED_WEIGHT) sizeCache.set(value as object, size);
  return size;
}

export function weigh(value: Value): number {
  return typeof value === 'object' ? measure(value).weight : weightOfScalar(value);
}
