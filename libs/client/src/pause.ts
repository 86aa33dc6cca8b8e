/** Resolves after `ms`, or as soon as the signal is aborted. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, ms);
    signal?.addEventListener('abort', end);
  });
}

/** Doubles from 0.1 s to 5 s, with jitter so that clients do not all retry at once. */
export function backoffMs(attempt: number): number {
  return Math.min(100 * 2 ** attempt, 5000) * (0.75 + Math.random() / 2);
}
