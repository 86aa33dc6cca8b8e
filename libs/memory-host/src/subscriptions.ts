import type { SubscriptionWait } from '@millrace/contracts';
import type { Selector } from '@millrace/correlation';

/** Subscription ids, oldest first, each with its sequence number. */
type Bucket = Map<string, number>;

/** The open subscriptions, indexed by name and by name and key. */
export class Subscriptions {
  private readonly buckets = new Map<string, Bucket>();
  private serial = 0;

  add(wait: SubscriptionWait): void {
    const serial = this.serial++;
    for (const bucketKey of bucketKeysOf(wait)) {
      const bucket = this.buckets.get(bucketKey) ?? new Map();
      this.buckets.set(bucketKey, bucket.set(wait.id, serial));
    }
  }

  remove(wait: SubscriptionWait): void {
    for (const bucketKey of bucketKeysOf(wait)) {
      const bucket = this.buckets.get(bucketKey);
      bucket?.delete(wait.id);
      if (bucket?.size === 0) this.buckets.delete(bucketKey);
    }
  }

  /** The ids, oldest first. For a single key they are iterated lazily, without a copy. */
  select({ topic, name, keys }: Selector): Iterable<string> {
    const bucketKeys = keys
      ? keys.map((key) => bucketKeyOf(topic, name, key))
      : [bucketKeyOf(topic, name)];
    const buckets = bucketKeys.flatMap((each) => this.buckets.get(each) ?? []);
    if (buckets.length <= 1) return buckets[0]?.keys() ?? [];
    const merged = new Map(buckets.flatMap((bucket) => [...bucket]));
    return [...merged].sort(([, a], [, b]) => a - b).map(([id]) => id);
  }
}

function bucketKeysOf({ topic, name, key }: SubscriptionWait): string[] {
  return [bucketKeyOf(topic, name), bucketKeyOf(topic, name, key)];
}

/** NUL is a safe separator, because no name may contain it. */
function bucketKeyOf(...parts: string[]): string {
  return parts.join('\0');
}
