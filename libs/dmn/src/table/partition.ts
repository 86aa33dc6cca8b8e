import { compare, kindOf, type UnaryTests, type Value } from '@millrace/feel';

/** The constants that entries compare with, in order; undefined if they have no common order. */
export function boundariesOf(entries: Iterable<UnaryTests>): Value[] | undefined {
  const constants = [...new Set(entries)]
    .flatMap(({ description }) => (description?.kind === 'tests' ? description.tests : []))
    .flatMap((test) => (test.kind === 'equal' ? [test.value] : [test.range.start, test.range.end]))
    .filter((value) => value !== null && typeof value !== 'boolean');
  const [first = null] = constants;
  if (constants.some((value) => compare(first, value) === null)) return undefined;
  return constants
    .sort((a, b) => compare(a, b) ?? 0)
    .filter((value, index, all) => index === 0 || compare(all[index - 1] ?? null, value) !== 0);
}

const FIXED_CELLS = [null, false, true];

/**
 * The boundaries divide a column's values into cells: each boundary, and each interval between two.
 * An entry made of constants treats all values of a cell alike. Returns undefined for a value whose
 * type differs from that of the boundaries.
 */
export function cellOf(value: Value, boundaries: readonly Value[]): number | undefined {
  if (value === null || typeof value === 'boolean') return FIXED_CELLS.indexOf(value);
  if (boundaries.length === 0) return undefined;
  let low = 0;
  let high = boundaries.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compare(value, boundaries[middle] ?? null);
    if (order === null) return undefined;
    if (order === 0) return FIXED_CELLS.length + 2 * middle + 1;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return FIXED_CELLS.length + 2 * low;
}

/** Times with and without a zone are only partly ordered, so they are left out. */
export function isTotallyOrdered([first]: readonly Value[]): boolean {
  return first === undefined || !['time', 'date and time'].includes(kindOf(first));
}
