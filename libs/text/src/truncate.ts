/**
 * Shortens text without cutting inside a character: a surrogate pair, a letter with its accents, a
 * flag or a joined emoji. Lengths are in UTF-16 code units, like `String.length`.
 */

/** No real character is longer. A longer run of combining marks is cut between code points. */
const LONGEST_CHARACTER = 256;

/** Below this code there are no combining marks. */
const FIRST_COMBINING_MARK = 0x300;

let segmenter: Intl.Segmenter | undefined;

/** The longest beginning of the text that has at most `maxLength` code units. */
export function truncate(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return maxLength <= 0 ? '' : text.slice(0, characterAt(text, maxLength).start);
}

/** Like `truncate`, and adds an ellipsis if something was left out. */
export function abbreviate(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${truncate(text, maxLength)}…`;
}

/** The longest end of the text that has at most `maxLength` code units. */
export function keepEnd(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  if (maxLength <= 0) return '';
  const cut = text.length - maxLength;
  const { start, end } = characterAt(text, cut);
  return text.slice(start === cut ? cut : end);
}

function characterAt(text: string, index: number): { start: number; end: number } {
  const neighbours = [index - 1, index].map((at) => text.charCodeAt(at));
  if (neighbours.every((code) => code < FIRST_COMBINING_MARK)) {
    return { start: index, end: index + 1 };
  }
  let from = Math.max(0, index - LONGEST_CHARACTER);
  // Flags are pairs of letters, which can only be told apart from the beginning of their run.
  while (isFlagLetter(text, from - 1) || isFlagLetter(text, from - 2)) from--;
  segmenter ??= new Intl.Segmenter('en', { granularity: 'grapheme' });
  const nearby = text.slice(from, index + LONGEST_CHARACTER);
  const found = segmenter.segment(nearby).containing(index - from);
  if (!found || found.segment.length > LONGEST_CHARACTER) return codePointAt(text, index);
  const start = from + found.index;
  return { start, end: start + found.segment.length };
}

function isFlagLetter(text: string, index: number): boolean {
  const code = text.codePointAt(index) ?? 0;
  return code >= 0x1f1e6 && code <= 0x1f1ff;
}

function codePointAt(text: string, index: number): { start: number; end: number } {
  const isSecondHalf = (text.codePointAt(index - 1) ?? 0) > 0xffff;
  return { start: isSecondHalf ? index - 1 : index, end: index + 1 };
}
