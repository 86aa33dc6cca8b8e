import fc from 'fast-check';
import { expect, it } from 'vitest';
import { abbreviate, keepEnd, truncate } from '../src';

const CHARACTERS = ['a', 'ß', '語', '😀', 'e\u0301', '🇩🇪', '🇫🇷', '👩‍👩‍👧', '👍🏽', 'कि'];

it('keeps as many whole characters as fit, at either end', () => {
  const characters = fc.array(fc.constantFrom(...CHARACTERS), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(characters, fc.nat(600), (all, limit) => {
      const counts = Array.from({ length: all.length + 1 }, (_, count) => count);
      const longest = (texts) => texts.findLast((text) => text.length <= limit);
      const beginnings = counts.map((count) => all.slice(0, count).join(''));
      const ends = counts.map((count) => all.slice(all.length - count).join(''));
      expect(truncate(all.join(''), limit)).toBe(longest(beginnings));
      expect(keepEnd(all.join(''), limit)).toBe(longest(ends));
    }),
  );
});

it('does not split a flag in a long run of flags', () => {
  expect(truncate('🇩🇪'.repeat(500), 1002)).toBe('🇩🇪'.repeat(250));
});

it('cuts an endless run of combining marks between code points', () => {
  const text = `a${'\u{1D165}'.repeat(1000)}`;
  expect(truncate(text, 1000)).toBe(text.slice(0, 999));
});

it('adds an ellipsis only if something is left out', () => {
  expect(abbreviate('ab😀', 4)).toBe('ab😀');
  expect(abbreviate('ab😀', 3)).toBe('ab…');
});
