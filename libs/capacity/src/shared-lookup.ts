import { KeyedBatcher } from './keyed-batcher';

/** Concurrent look-ups with one key share a query, which begins after each of them was asked. */
export function sharedLookup<Question, Answer>(
  look: (question: Question) => Promise<Answer>,
): (key: string, question: Question) => Promise<Answer> {
  const options = { concurrency: 4, maxItems: Infinity };
  const batcher = new KeyedBatcher<Question, Answer>(options, async (batch) => {
    const lookups = [...batch.values()].map(async (askers) => {
      const answer = askers[0] && (await look(askers[0].item));
      for (const asker of askers) asker.resolve(answer as Answer);
    });
    await Promise.all(lookups);
  });
  return (key, question) => batcher.add(key, question);
}
