const WORDS_PER_ID = 4;

/** Random values are drawn in bulk, because each draw costs as much as a whole call. */
const pool = new Uint32Array(64 * WORDS_PER_ID);
let used = pool.length;

/** Avoids `crypto.randomUUID`, which browsers do not offer to pages served over plain HTTP. */
export function randomId(): string {
  if (used === pool.length) {
    crypto.getRandomValues(pool);
    used = 0;
  }
  let id = '';
  for (const word of pool.subarray(used, (used += WORDS_PER_ID))) {
    id += word.toString(16).padStart(8, '0');
  }
  return id;
}
