import { randomFillSync } from 'node:crypto';
import { v7 } from 'uuid';

const BYTES_PER_ID = 16;

/** Random bytes are drawn in bulk, because each draw costs more than the rest of an id. */
const pool = new Uint8Array(256 * BYTES_PER_ID);
let used = pool.length;
let lastMs = 0;
let sequence = 0;

/** Ids rise with time, so new rows are inserted at one end of each index. */
export function newId(): string {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  const random = pool.subarray(used, (used += BYTES_PER_ID));
  const now = Date.now();
  // The library keeps the ids of one millisecond in order only if it draws the random bytes itself.
  sequence =
    now > lastMs ? new DataView(pool.buffer).getUint32(used - BYTES_PER_ID) >>> 2 : sequence + 1;
  lastMs = Math.max(now, lastMs);
  return v7({ random, msecs: lastMs, seq: sequence });
}
