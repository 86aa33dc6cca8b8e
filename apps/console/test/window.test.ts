import fc from 'fast-check';
import { expect, it } from 'vitest';
import { chunksAround } from '../src/history/window';

it('holds the event, the 600 before it, and at most 1,000 in all', () => {
  const moments = fc
    .integer({ min: 1, max: 3000 })
    .chain((total) => fc.tuple(fc.integer({ min: 1, max: total }), fc.constant(total)));
  fc.assert(
    fc.property(moments, ([version, total]) => {
      const chunks = chunksAround(version, total);
      const first = chunks[0]!.after + 1;
      const count = chunks.reduce((sum, { size }) => sum + size, 0);
      expect(first).toBeLessThanOrEqual(Math.max(version - 600, 1));
      expect(first + count - 1).toBeGreaterThanOrEqual(version);
      expect(first + count - 1).toBeLessThanOrEqual(total);
      expect(count).toBeLessThanOrEqual(1000);
      if (total <= 1000) expect(count).toBe(total);
    }),
  );
});
