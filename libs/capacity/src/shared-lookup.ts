import { KeyedBatcher, type Waiting } from './keyed-batcher';

/**
 * Concurrent look-ups with one key share a query. It starts after all of them were made, so none
 * gets a stale answer.
 */
export function sharedLookup<Request, Answer>(
  lookUp: (request: Request) => Promise<Answer>,
): (key: string, request: Request) => Promise<Answer> {
  async function answerAll(callers: Waiting<Request, Answer>[]): Promise<void> {
    if (!callers[0]) return;
    try {
      const answer = await lookUp(callers[0].item);
      for (const caller of callers) caller.resolve(answer);
    } catch (error) {
      for (const caller of callers) caller.reject(error);
    }
  }

  const options = { concurrency: 4, maxItems: Infinity };
  const batcher = new KeyedBatcher<Request, Answer>(options, async (batch) => {
    await Promise.all([...batch.values()].map(answerAll));
  });
  return (key, request) => batcher.add(key, request);
}
