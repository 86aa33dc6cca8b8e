/** The item on which `point` falls when the weights are laid end to end; none if it is past them. */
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
