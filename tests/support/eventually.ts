import { vi } from 'vitest';

/** For what happens in real time, in other processes: retries the check until it holds. */
export function eventually<T>(check: () => Promise<T> | T, timeout = 60_000): Promise<T> {
  return vi.waitFor(check, { timeout, interval: 100 });
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
