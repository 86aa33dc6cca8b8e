/** Picks the item whose cumulative weight range contains `point`; none if it exceeds the total. */
export function pick<T extends { weight: number }>(
  items: readonly T[],
  point: number,
): T | undefined {
  let reach = 0;
  return items.find(({ weight }) => point < (reach += weight));
}

export function totalWeight(items: readonly { weight: number }[]): number {
  return items.reduce((sum, { weight }) => sum + weight, 0);
}
