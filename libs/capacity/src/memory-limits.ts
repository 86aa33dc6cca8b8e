import { getHeapStatistics } from 'node:v8';

const MIB = 1024 * 1024;
const heap = getHeapStatistics().heap_size_limit;

function heapShare(divisor: number): number {
  return Math.floor(heap / divisor);
}

/**
 * Every bound on memory, in bytes, as a share of this process's heap. The shares of data in flight
 * are small, because each byte is copied several times between the socket and the database.
 */
export const memoryLimits = {
  /** One page that is read from the database, one batch of commands, or one list. */
  page: Math.min(heapShare(128), 32 * MIB),
  /** The bodies of the HTTP requests that are open. */
  httpRequests: heapShare(16),
  /** The HTTP responses that clients have not read yet. */
  httpResponses: heapShare(16),
  /** The bus requests that the services of this process are working on. */
  busRequests: heapShare(16),
  /** The answers that the services of this process are building. */
  answers: heapShare(16),
  /** The cached states of running instances. */
  streamCache: heapShare(6),
  /** The compiled processes, and the same again for compiled decisions. */
  modelCache: heapShare(8),
  /** Each of the other caches. */
  smallCache: heapShare(64),
} as const;

/** Shorter text is not scanned, because the limits on the number of requests already bound it. */
const SCANNED_FROM = 4096;
const BYTES_PER_CONTAINER = 32;
const BYTES_PER_ENTRY = 8;

/** Estimates the memory that JSON takes once it is parsed. `[{},{}]` takes far more than its text. */
export function parsedSizeOf(json: string | Buffer): number {
  if (json.length < SCANNED_FROM) return json.length;
  const containers = occurrences(json, '{') + occurrences(json, '[');
  return json.length + containers * BYTES_PER_CONTAINER + occurrences(json, ',') * BYTES_PER_ENTRY;
}

function occurrences(json: string | Buffer, character: string): number {
  const code = character.charCodeAt(0);
  const find = (from: number): number =>
    typeof json === 'string' ? json.indexOf(character, from) : json.indexOf(code, from);
  let count = 0;
  for (let index = find(0); index >= 0; index = find(index + 1)) count++;
  return count;
}
