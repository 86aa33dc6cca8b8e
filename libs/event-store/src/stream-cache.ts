import { memoryLimits } from '@millrace/capacity';
import { LRUCache } from 'lru-cache';
import type { StreamKind, StreamState } from './kinds';
import type { Stream } from './stream';

/** A larger state counts as this size. If it were not cached, each command would load it again. */
const MAX_SIZE = Math.floor(memoryLimits.streamCache * 0.75);

/**
 * These bound the number of entries. The cache's own `max` is not used, because with it the cache
 * clears arrays of that length each time that its last entry is taken out.
 */
const MIN_SIZE_OF_ENDED = Math.ceil(memoryLimits.smallCache / 500);
const MIN_SIZE = Math.ceil(memoryLimits.streamCache / 25_000);

/**
 * A stream is taken out of the cache while it is worked on, and put back once its changes are
 * stored. A cached copy may be behind the log or, after a failover, ahead of it, so the loader
 * checks each copy before it is used.
 */
export class StreamCache<State extends StreamState> {
  private readonly running = cacheOf<State>(memoryLimits.streamCache);
  /** A caller that waits for the end of an instance reads it once more, straight after the end. */
  private readonly ended = cacheOf<State>(memoryLimits.smallCache);

  constructor(private readonly kind: StreamKind<State>) {}

  /** The hash of the last record of a running stream's copy. */
  headOf(id: string): string | undefined {
    return this.running.peek(id)?.hash;
  }

  takeOut(id: string): Stream<State> | undefined {
    const cache = this.running.has(id) ? this.running : this.ended;
    const stream = cache.peek(id);
    if (stream) cache.delete(id);
    return stream;
  }

  putBack(stream: Stream<State>): void {
    const { state } = stream;
    if (state.version === 0) return;
    const size = Math.ceil(this.kind.sizeOf(state));
    if (this.kind.hasEnded(state)) {
      this.ended.set(state.id, stream, { size: Math.max(size, MIN_SIZE_OF_ENDED) });
    } else {
      this.running.set(state.id, stream, { size: Math.min(Math.max(size, MIN_SIZE), MAX_SIZE) });
    }
  }
}

function cacheOf<State extends StreamState>(maxSize: number): LRUCache<string, Stream<State>> {
  return new LRUCache({ maxSize });
}
