import { ExactNumber } from '@millrace/client';

const TEMPORAL_TAGS = ['$date', '$time', '$dateTime', '$duration'];

/**
 * The values in a cluster's `group`, or undefined if they were so long that only a hash was kept.
 * A group is JSON in the stored form, which never changes: the definition, the activity, the values.
 */
export function valuesOfGroup(group: string): unknown[] | undefined {
  if (!group.startsWith('[')) return undefined;
  return (JSON.parse(group) as unknown[]).slice(2).map(untagged);
}

/**
 * Decodes stored values without FEEL's codec, which would double the size of the console's script.
 */
function untagged(stored: unknown): unknown {
  if (typeof stored !== 'object' || stored === null) return stored;
  if (Array.isArray(stored)) return stored.map(untagged);
  const entries = Object.entries(stored);
  const [tag = '', content] = (entries.length === 1 && entries[0]) || [];
  if (tag === '$number') return new ExactNumber(content);
  if (TEMPORAL_TAGS.includes(tag)) return content;
  const fields = tag === '$object' ? Object.entries(content) : entries;
  return Object.fromEntries(fields.map(([name, value]) => [name, untagged(value)]));
}
