export const CHUNK_SIZE = 200;
const CHUNKS_HELD = 5;

export interface Chunk {
  /** The version before its first event. */
  after: number;
  size: number;
}

/** The pieces of a history to hold while looking at `version`: mostly those that lead up to it. */
export function chunksAround(version: number, total: number): Chunk[] {
  const indexOf = (each: number): number => Math.floor((each - 1) / CHUNK_SIZE);
  const last = Math.min(Math.max(indexOf(version) + 1, CHUNKS_HELD - 1), indexOf(total));
  const chunks: Chunk[] = [];
  for (let index = Math.max(last - CHUNKS_HELD + 1, 0); index <= last; index++) {
    const after = index * CHUNK_SIZE;
    chunks.push({ after, size: Math.min(CHUNK_SIZE, total - after) });
  }
  return chunks;
}
