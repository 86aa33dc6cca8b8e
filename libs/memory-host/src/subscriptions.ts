import type { SubscriptionWait } from '@millrace/contracts';
import type { Selector } from '@millrace/correlation';

/** Subscription ids, oldest first, each with its place in the order of opening. */
type Bucket = Map<string, number>;

/** The open subscriptions, indexed by name and by name and key. */
export class Subscriptions {
  private readonly buckets = new Map<string, Bucket>();
  private serial = 0;

  add(wait: SubscriptionWait): void {
    const serial = this.serial++;
    for (const place of placesOf(wait)) {
      const bucket = this.buckets.get(place) ?? new Map();
      this.buckets.set(place, bucket.set(wait.id, serial));
    }
  }

  remove(wait: SubscriptionWait): void {
    for (const place of placesOf(wait)) {
      const bucket = this.buckets.get(place);
      bucket?.delete(wait.id);
      if (bucket?.size === 0) this.buckets.delete(place);
    }
  }

  /** Their ids, oldest first. To look at the first few costs nothing for the rest. */
  select({ topic, name, keys }: Selector): Iterable<string> {
    const places = keys ? keys.map((key) => place(topic, name, key)) : [place(topic, name)];
    const buckets = places.flatMap((each) => this.buckets.get(each) ?? []);
    if (buckets.length <= 1) return buckets[0]?.keys() ?? [];
    const merged = new Map(buckets.flatMap((bucket) => [...bucket]));
    return [...merged].sort(([, a], [, b]) => a - b).map(([id]) => id);
  }
}

function placesOf({ topic, name, key }: SubscriptionWait): string[] {
  return [place(topic, name), place(topic, name, key)];
}

/** No name holds a NUL. */
function place(...parts: string[]): string {
  return parts.join('\0');
}
