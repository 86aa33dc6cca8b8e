const BYTES_PER_VALUE = 8;
const BYTES_PER_CONTAINER = 32;
/** Measuring a smaller value again is cheaper than remembering its size. */
const REMEMBERED_FROM = 2048;

const remembered = new WeakMap<object, number>();

/**
 * The size of JSON data, as the limits count it: its characters, plus 8 bytes for each value and 32
 * for each list or object. That is close to what it takes in memory. The size of a large value is
 * remembered, so the value must not change afterwards.
 */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string') return BYTES_PER_VALUE + value.length;
  if (typeof value !== 'object' || value === null) return value === undefined ? 0 : BYTES_PER_VALUE;
  const known = remembered.get(value);
  if (known !== undefined) return known;

  let size = BYTES_PER_CONTAINER;
  if (Array.isArray(value)) {
    for (const item of value) size += sizeOf(item);
  } else {
    const entries = value as Record<string, unknown>;
    for (const name in entries) size += name.length + sizeOf(entries[name]);
  }
  if (size >= REMEMBERED_FROM) remembered.set(value, size);
  return size;
}
