import { memoryLimits } from '@millrace/capacity';
import { LRUCache } from 'lru-cache';
import type { StreamFold } from '../fold/stream-fold';

const MAX_BYTES = memoryLimits.smallCache * 2;
const MAX_ORDINARY_BYTES = Math.floor(MAX_BYTES / 8);
const LARGE_KEPT_MS = 30_000;

/** The folds of running streams, each at the version of its stored row. */
export class FoldCache {
  private readonly ordinary = new LRUCache<string, StreamFold>({ maxSize: MAX_BYTES });
  /** One large fold is kept for a short time, because an operator's searches come in a series. */
  private readonly large = new LRUCache<string, StreamFold>({
    max: 1,
    ttl: LARGE_KEPT_MS,
    ttlAutopurge: true,
  });

  take(id: string, mayBeLarge = false): StreamFold | undefined {
    const cache = mayBeLarge && this.large.has(id) ? this.large : this.ordinary;
    const fold = cache.peek(id);
    if (fold) cache.delete(id);
    return fold;
  }

  put(fold: StreamFold, mayBeLarge = false): void {
    if (fold.hasEnded) return;
    const size = fold.bytes;
    if (size <= MAX_ORDINARY_BYTES) this.ordinary.set(fold.id, fold, { size });
    else if (mayBeLarge && size <= memoryLimits.streamCache / 2) this.large.set(fold.id, fold);
  }

  clear(): void {
    this.ordinary.clear();
    this.large.clear();
  }
}
