import { Bus } from '@millrace/bus';
import { memoryLimits } from '@millrace/capacity';
import type { Sized } from '@millrace/catalog';
import type { Json, SharedVariables, Variables } from '@millrace/contracts';
import { Database, findSharedValue, type SharedValueKey } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';

/**
 * A larger value counts as this size, so that it stays cached and is not parsed for each request.
 */
const MAX_BYTES_COUNTED = Math.floor(memoryLimits.smallCache * 0.3);

export class MissingSharedValue extends Error {}

/** Caches the parsed form of the large values that streams have stored once for many messages. */
@Injectable()
export class SharedValueCache {
  // The key holds the hash of the content, so an entry is right even after a restore.
  private readonly cache = new LRUCache<string, Sized<Json>, SharedValueKey>({
    maxSize: memoryLimits.smallCache,
    sizeCalculation: ({ bytes }) => Math.min(bytes, MAX_BYTES_COUNTED),
    ignoreFetchAbort: true,
    fetchMethod: async (_key, _stale, { context }) => {
      const row = await findSharedValue(this.database, context);
      return row && { value: JSON.parse(row.content) as Json, bytes: row.bytes };
    },
  });

  constructor(
    private readonly database: Database,
    bus: Bus,
  ) {
    bus.onNotification(({ erased }) => erased && this.forget(new Set(erased)));
  }

  /** Throws `MissingSharedValue` if the stream has not stored one of them. */
  async read(
    orgId: string,
    streamId: string,
    references: SharedVariables,
  ): Promise<Sized<Variables>> {
    const entries: [string, Json][] = [];
    let bytes = 0;
    for (const [name, hash] of Object.entries(references)) {
      const context = { org_id: orgId, stream_id: streamId, hash };
      const found = await this.cache.fetch(JSON.stringify(context), { context });
      if (!found) throw new MissingSharedValue(`The stored value of "${name}" is missing`);
      entries.push([name, found.value]);
      bytes += found.bytes;
    }
    return { value: Object.fromEntries(entries), bytes };
  }

  private forget(streamIds: Set<string>): void {
    for (const key of [...this.cache.keys()]) {
      if (streamIds.has((JSON.parse(key) as SharedValueKey).stream_id)) this.cache.delete(key);
    }
  }
}
