/** A key exists only while it has items, so `map.size` counts the non-empty keys. */
export function addTo<Item>(map: Map<string, Set<Item>>, key: string, item: Item): void {
  map.set(key, (map.get(key) ?? new Set<Item>()).add(item));
}

export function removeFrom<Item>(map: Map<string, Set<Item>>, key: string, item: Item): void {
  const items = map.get(key);
  items?.delete(item);
  if (items?.size === 0) map.delete(key);
}
