import { KeyedBatcher } from './keyed-batcher';

/**
 * Concurrent look-ups with one key share a query. It starts after all of them were made, so none
 * gets a stale answer.
 */
export function sharedLookup<Request, Answer>(
  lookUp: (request: Request) => Promise<Answer>,
): (key: string, request: Request) => Promise<Answer> {
  const options = { concurrency: 4, maxItems: Infinity };
  const batcher = new KeyedBatcher<Request, Answer>(options, async (batch) => {
    const lookups = [...batch.values()].map(async (callers) => {
      const answer = callers[0] && (await lookUp(callers[0].item));
      for (const caller of callers) caller.resolve(answer as Answer);
    });
    await Promise.all(lookups);
  });
  return (key, request) => batcher.add(key, request);
}
