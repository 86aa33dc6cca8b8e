/**
 * A computation that can be paused, so that a server can answer other requests in between. Each
 * step yields an estimate of the bytes of memory that it has added to the result.
 */
export type Steps<T> = Generator<number, T, void>;

export function runSteps<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Like `Array.map`, for a function that works in steps. */
export function* mapInSteps<Item, T>(
  items: Iterable<Item>,
  convert: (item: Item, index: number) => Steps<T>,
): Steps<T[]> {
  const results: T[] = [];
  for (const item of items) results.push(yield* convert(item, results.length));
  return results;
}
